#include "tools/train/lesson.h"

#include <fmt/format.h>

#include "facetflow/nodes/denoise/findings.h"
#include "facetflow/nodes/denoise/learned/bands.h"
#include "facetflow/nodes/denoise/learned/survey.h"
#include "facetflow/nodes/laplacian/averaging.h"
#include "facetflow/nodes/measure/errors.h"
#include "facetflow/nodes/mesh/face_geometry.h"
#include "facetflow/nodes/mesh/triangle.h"
#include "facetflow/nodes/numerics/tabulate.h"

namespace facetflow::train {
namespace {

using internal::Float4;
using internal::Impression;
using internal::tabulate;

/// By vertex: the mean square of the noise over some five edges, in the mesh's unit, and that of
/// its wider half. Waves that no filter could tell from the shape are left out.
Buffer<Float4> noise_powers(const Example& example) {
  const internal::Connectivity& connectivity = example.truth.connectivity();
  const VertexScalars heights = internal::removed_heights(example.truth, example.noisy);
  const double unit = internal::mesh_unit(example.noisy);
  const auto raw = tabulate(heights.size(), [&](std::size_t i) {
    return internal::sample_record({heights[i] / unit, 0, 0}, 0);
  });
  const auto levels = blurred(connectivity, raw, std::array{1.5, 20.0});
  const auto squares = tabulate(raw.size(), [&](std::size_t i) {
    const Float4 bands = Float4{raw[i][0], levels[0][i][0], 0, 0} - levels[1][i][0];
    return Float4{bands[0] * bands[0], bands[1] * bands[1], raw[i][0] != 0 ? 1.0F : 0.0F, 0};
  });
  return blurred(connectivity, squares, std::array{40.0}).front();
}

Buffer<Float4> true_impressions(const Example& example) {
  const internal::Connectivity& connectivity = example.truth.connectivity();
  const Buffer<Float4> powers = noise_powers(example);
  const Buffer<Float4> means = part_means(connectivity, powers);
  const Buffer<float> scales = internal::inverse_scales(example.noisy);
  const FaceVectors& normals = example.truth.geometry().normals;
  return tabulate(powers.size(), [&](std::size_t i) {
    const bool noisy = example.kind != "clean" && powers[i][2] > 0.05F * means[i][2];
    const float scale = mean_around(connectivity, i, [&](Index face) { return scales[face]; });
    const float level = noisy ? scale * std::sqrt(std::max(powers[i][0], 0.0F)) : 0;
    Float4 impression{};
    impression[Impression::level] = std::log(level + 0.002F) / Impression::level_scale + 2;
    impression[Impression::width] =
        noisy ? 5 * std::sqrt(std::abs(means[i][1] / (means[i][0] + 1e-20F))) - 2.6F : -1;
    impression[Impression::odds] = noisy ? 0.999F : 0.001F;
    impression[Impression::detail] = mean_around(connectivity, i, [&](Index face) {
      return std::log(internal::roughness(connectivity, normals, face) + 1e-5F) / 3 + 2.7F;
    });
    return impression;
  });
}

/// Otherwise the plainest shapes under wide noise would count most, and teach it to flatten others.
double least_error_of(std::string_view kind) {
  if (kind == "depth") return 4;
  return kind == "fused" || kind == "decimated" || kind == "grain" ? 2.5 : 0;
}

}  // namespace

Lesson::Lesson(const Example& example, std::string_view shape, internal::Sampling sampling)
    : group(fmt::format("{} {}", shape, example.kind)),
      noisy(example.noisy),
      truth(example.truth),
      impressions(true_impressions(example)),
      neighborhood(topological_neighborhood(noisy, denoising_rings)),
      mesh(noisy),
      estimate(noisy, std::move(sampling)),
      first_error(error()),
      least_error(least_error_of(example.kind)),
      emphasis(example.kind == "fused" || example.kind == "decimated" ? 2 : 1) {}

void Lesson::advance(const Network& network, const internal::TileWatcher& watch) {
  estimate = predict_with(network, mesh, noisy, neighborhood, estimate, watch);
  mesh = internal::fit_to_estimate(mesh, noisy, estimate);
}

double Lesson::error() const {
  const FaceScalars angles = normal_errors(mesh, face_normals(mesh), face_normals(truth));
  return std::reduce(angles.begin(), angles.end()) / static_cast<double>(angles.size());
}

}  // namespace facetflow::train
