#include "facetflow/nodes/denoise/learned/survey.h"

#include <algorithm>

#include "facetflow/nodes/denoise/learned/bands.h"
#include "facetflow/nodes/denoise/learned/estimate.h"
#include "facetflow/nodes/denoise/learned/network.h"
#include "facetflow/nodes/denoise/learned/noise_field.h"
#include "facetflow/nodes/laplacian/averaging.h"
#include "facetflow/nodes/laplacian/laplacian.h"
#include "facetflow/nodes/mesh/face_geometry.h"
#include "facetflow/nodes/mesh/triangle.h"
#include "facetflow/nodes/numerics/tabulate.h"

namespace facetflow::internal {
namespace {

/// A ragged border looks rough and irregular, whatever the surface is like. So what is measured
/// within a few edges of one gives way to the mean over the rest of the part.
class Interior {
 public:
  explicit Interior(const Connectivity& connectivity) : connectivity_(&connectivity) {
    const auto borders = tabulate(connectivity.vertex_count(), [&](std::size_t i) {
      return Float4{} + (connectivity.on_border(i) ? 1.0F : 0.0F);
    });
    if (std::ranges::all_of(borders, [](Float4 border) { return border[0] == 0; })) return;
    weights_ = blurred(connectivity, borders, std::array{8.0}).front();
    for (Float4& weight : weights_) weight = Float4{} + std::clamp(1 - 6 * weight[0], 0.01F, 1.0F);
    shares_ = part_means(connectivity, weights_, "share of the interior");
  }

  Buffer<Float4> operator()(Buffer<Float4> values) const {
    if (weights_.empty()) return values;
    parallel_for(values.size(), [&](std::size_t i) { values[i] *= weights_[i]; });
    const Buffer<Float4> means = part_means(*connectivity_, values, "mean of the interior");
    parallel_for(values.size(),
                 [&](std::size_t i) { values[i] += (1 - weights_[i]) * means[i] / shares_[i]; });
    return values;
  }

 private:
  const Connectivity* connectivity_;
  Buffer<Float4> weights_;
  Buffer<Float4> shares_;  ///< The mean weight of the part.
};

/// A mean of these is that of the calm majority, which edges and strokes hardly raise.
Buffer<Float4> logarithms(Buffer<Float4> powers) {
  parallel_for(powers.size(), [&](std::size_t i) {
    for (int lane = 0; lane < 4; ++lane) powers[i][lane] = LogScale::of(powers[i][lane]);
  });
  return powers;
}

/// Whether a face has a level edge, how thin it is, how unlike its neighbours in size, and how much
/// less it bends at one edge than at another, as half of a quad does.
Float4 signs_of_modelling(const Mesh& mesh, std::size_t face) {
  const Connectivity& connectivity = mesh.connectivity();
  const FaceGeometry& geometry = mesh.geometry();
  const float area = geometry.samples.records[face][3] + 1e-12F;
  float least_bend = 1;
  float most_bend = 0;
  float unlike = 0;
  double squares = 0;
  for (Index halfedge = 3 * static_cast<Index>(face); halfedge < 3 * face + 3; ++halfedge) {
    squares += squared_norm(
        (mesh.points()[connectivity.head(halfedge)] - mesh.points()[connectivity.tail(halfedge)]) /
        geometry.samples.unit);
    if (connectivity.opposite[halfedge] == no_index) continue;
    const Index other = face_of(connectivity.opposite[halfedge]);
    const float bend = squared_norm(geometry.normals[other] - geometry.normals[face]);
    least_bend = std::min(least_bend, bend);
    most_bend = std::max(most_bend, bend);
    const float other_area = geometry.samples.records[other][3];
    unlike += std::abs(other_area - area) / (other_area + area);
  }
  const auto quality = static_cast<float>(std::min(7 * area / (squares + 1e-12), 1.0));
  return Float4{2 / (1 + 1e7F * least_bend), 2 - 2 * quality, unlike,
                0.25F * std::log((most_bend + 1e-6F) / (least_bend + 1e-3F * most_bend + 1e-6F))};
}

}  // namespace

void Prediction::members(const Prediction& self, Footprint& footprint) {
  footprint(self.normals, self.lifts, self.doubts, self.noise, self.survey);
}

float roughness(const Connectivity& connectivity, const FaceVectors& normals, std::size_t face) {
  Vector sum{};
  for (std::size_t halfedge = 3 * face; halfedge < 3 * face + 3; ++halfedge) {
    const Index opposite = connectivity.opposite[halfedge];
    if (opposite != no_index) sum += normals[face_of(opposite)] - normals[face];
  }
  return squared_norm(sum) / 9;
}

Survey::Survey(const Mesh& noisy, const Sampling& sampling) : points(noisy.points()) {
  const Connectivity& connectivity = noisy.connectivity();
  const std::size_t count = points.size();
  const Samples& faces = noisy.geometry().samples;
  const Uprights uprights(noisy, noisy.geometry().normals.values(), inverse_scales(noisy),
                          sampling.grid);
  edges = tabulate(count, [&](std::size_t i) { return 1 / uprights.ups[i][3]; });

  const auto bulges = tabulate(count, [&](std::size_t i) { return Float4{} + uprights.bulge(i); });
  finest = finest_bands(connectivity, bulges, uprights.factors);
  finest_powers = powers_of(connectivity, finest);
  // Beside the mean of the powers, that of single bulges tells a few large ones from many small.
  const auto fine = [&](std::size_t i) {
    return to_float4(to_vector(finest_powers[i]), finest[i][2] * finest[i][2]);
  };
  const Interior interior(connectivity);
  const auto by_region = [&](Buffer<Float4> values, float chance = 0) {
    return pooled_over_parts(connectivity, interior(std::move(values)), Float4{} + chance);
  };
  // The finest bands hold the instrument's noise, and the wider ones a region's own relief.
  region[0] = by_region(logarithms(tabulate(count, fine)), 0.2F);
  region[1] = by_region(
      logarithms(powers_of(connectivity, wider_bands(connectivity, bulges, uprights.factors))));
  const auto signs = tabulate(noisy.face_count(),
                              [&](std::size_t face) { return signs_of_modelling(noisy, face); });
  const auto signs_at = [&](std::size_t vertex) {
    return mean_around(connectivity, vertex, [&](Index face) { return signs[face]; });
  };
  region[2] = by_region(tabulate(count, [&](std::size_t i) {
    const float height = finest[i][2] / std::sqrt(finest_powers[i][2] + LogScale::floor);
    return to_float4(to_vector(signs_at(i)), height * height * height);
  }));
  // A mirror image has its grooves on the other side.
  for (Float4& mean : region[2]) mean[3] = 2 * std::abs(mean[3]);
  region[3] = by_region(tabulate(count, [&](std::size_t i) {
    // The triangles of a net of quads meet by fours, sixes and eights.
    return Float4{signs_at(i)[3], connectivity.fan(i).size() % 2 == 1 ? 1.5F : 0.0F, 0, 0};
  }));

  static const std::array filters{TransferFunction::windowed_sinc(16, 0.12),
                                  TransferFunction::windowed_sinc(11, 0.45)};
  const std::vector<Mesh> smooth = apply_sinc_filters(noisy, Laplacian::isotropic(noisy), filters);
  for (std::size_t k = 0; k < smoothing.size(); ++k) {
    smoothing[k] = tabulate(count, [&](std::size_t i) {
      return sample_record((smooth[k].points()[i] - points[i]) / faces.unit, 0);
    });
  }
}

}  // namespace facetflow::internal
