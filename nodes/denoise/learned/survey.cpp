#include "facetflow/nodes/denoise/learned/survey.h"

#include <algorithm>

#include "facetflow/nodes/denoise/learned/bands.h"
#include "facetflow/nodes/denoise/learned/network.h"
#include "facetflow/nodes/denoise/learned/noise_field.h"
#include "facetflow/nodes/laplacian/averaging.h"
#include "facetflow/nodes/laplacian/laplacian.h"
#include "facetflow/nodes/mesh/face_geometry.h"
#include "facetflow/nodes/mesh/solids.h"
#include "facetflow/nodes/mesh/triangle.h"
#include "facetflow/nodes/numerics/tabulate.h"

namespace facetflow::internal {
namespace {

/// A mean of logarithms is that of the calm majority, which edges and strokes hardly raise.
Buffer<Float4> usual_powers(const Connectivity& connectivity, Buffer<Float4> powers, float chance) {
  parallel_for(powers.size(), [&](std::size_t i) {
    for (int lane = 0; lane < 4; ++lane) powers[i][lane] = LogScale::of(powers[i][lane]);
  });
  return pooled_over_parts(connectivity, std::move(powers), Float4{} + chance);
}

/// Whether a face has a level edge, how thin it is, and how unlike its neighbours in size.
Float4 signs_of_modelling(const Mesh& mesh, std::size_t face) {
  const Connectivity& connectivity = mesh.connectivity();
  const FaceGeometry& geometry = mesh.geometry();
  const float area = geometry.samples.records[face][3] + 1e-12F;
  float least_bend = 1;
  float unlike = 0;
  double squares = 0;
  for (Index halfedge = 3 * static_cast<Index>(face); halfedge < 3 * face + 3; ++halfedge) {
    squares += squared_norm(
        (mesh.points()[connectivity.head(halfedge)] - mesh.points()[connectivity.tail(halfedge)]) /
        geometry.samples.unit);
    if (connectivity.opposite[halfedge] == no_index) continue;
    const Index other = face_of(connectivity.opposite[halfedge]);
    least_bend =
        std::min(least_bend, squared_norm(geometry.normals[other] - geometry.normals[face]));
    const float other_area = geometry.samples.records[other][3];
    unlike += std::abs(other_area - area) / (other_area + area);
  }
  const auto quality = static_cast<float>(std::min(7 * area / (squares + 1e-12), 1.0));
  return Float4{2 / (1 + 1e7F * least_bend), 2 - 2 * quality, unlike, 0};
}

}  // namespace

float roughness(const Connectivity& connectivity, const FaceVectors& normals, std::size_t face) {
  Vector sum{};
  for (std::size_t halfedge = 3 * face; halfedge < 3 * face + 3; ++halfedge) {
    const Index opposite = connectivity.opposite[halfedge];
    if (opposite != no_index) sum += normals[face_of(opposite)] - normals[face];
  }
  return squared_norm(sum) / 9;
}

Buffer<float> part_diameters(const Mesh& mesh) {
  const Connectivity& connectivity = mesh.connectivity();
  const auto& parts = connectivity.derived<PartList>();
  const std::vector<Spread> spreads = measure_spreads(mesh);
  const double unit = mesh_unit(mesh);
  return tabulate(mesh.vertex_count(), [&](std::size_t vertex) {
    const double radius = spreads[parts.number_of(connectivity.part_of(vertex))].radius / unit;
    return static_cast<float>(std::clamp(std::sqrt(12.0) * radius, 1e-6, 1e9));
  });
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
  // The finest bands hold the instrument's noise, and the wider ones a region's own relief.
  region[0] = usual_powers(connectivity, tabulate(count, fine), 0.2F);
  region[1] =
      usual_powers(connectivity,
                   powers_of(connectivity, wider_bands(connectivity, bulges, uprights.factors)), 0);
  const auto signs = tabulate(noisy.face_count(),
                              [&](std::size_t face) { return signs_of_modelling(noisy, face); });
  region[2] = spread_widely(
      connectivity, tabulate(count, [&](std::size_t i) {
        const float height = finest[i][2] / std::sqrt(finest_powers[i][2] + LogScale::floor);
        const Float4 mean = mean_around(connectivity, i, [&](Index face) { return signs[face]; });
        return to_float4(to_vector(mean), height * height * height);
      }));
  // A mirror image has its grooves on the other side.
  for (Float4& mean : region[2]) mean[3] = 2 * std::abs(mean[3]);

  static const std::array filters{TransferFunction::windowed_sinc(16, 0.12),
                                  TransferFunction::windowed_sinc(11, 0.45)};
  const std::vector<Mesh> smooth = apply_sinc_filters(noisy, Laplacian::isotropic(noisy), filters);
  const Buffer<Index> part_faces = part_sizes(connectivity);
  const Buffer<float> diameters = part_diameters(noisy);
  for (std::size_t k = 0; k < smoothing.size(); ++k) {
    smoothing[k] = tabulate(count, [&](std::size_t i) {
      // A part with more faces, or smaller ones, counts like any other.
      const double excess =
          k == 0 ? 2000.0 / part_faces[connectivity.part_of(i)] : 16 * edges[i] / diameters[i];
      return sample_record((smooth[k].points()[i] - points[i]) / faces.unit,
                           std::log(std::clamp(excess, 1.0, 50.0)));
    });
  }
}

}  // namespace facetflow::internal
