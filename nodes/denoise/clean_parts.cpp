#include <algorithm>

#include "facetflow/nodes/denoise/denoise.h"
#include "facetflow/nodes/denoise/findings.h"
#include "facetflow/nodes/denoise/learned/network.h"
#include "facetflow/nodes/laplacian/averaging.h"
#include "facetflow/nodes/mesh/face_geometry.h"
#include "facetflow/nodes/mesh/triangle.h"
#include "facetflow/nodes/numerics/tabulate.h"

namespace facetflow {
namespace {

/// By vertex: up to 0 if it should stay, and from 1 if it should go all the way. The further the
/// stages would move a part's vertices for its size, the surer they must be of its noise.
Buffer<double> shares_to_apply(const Mesh& denoised, const Mesh& noisy,
                               const NormalEstimate& estimate) {
  constexpr double harmless = 1e-4;   // Of the square root of a part's area. Even odds will do.
  constexpr double few_faces = 1500;  // They say little, so their odds must be higher.
  const internal::Connectivity& connectivity = noisy.connectivity();
  const internal::Samples& faces = noisy.geometry().samples;
  const Buffer<Index> counts = part_sizes(connectivity);
  std::vector<double> areas(noisy.vertex_count());
  for (std::size_t face = 0; face < noisy.face_count(); ++face)
    areas[connectivity.anchors[face]] += faces.records[face][3];

  const auto means = spread_widely(
      connectivity, internal::tabulate(counts.size(), [&](std::size_t i) {
        const double size = faces.unit * std::sqrt(areas[connectivity.part_of(i)] + 1e-12);
        const double move = norm(denoised.points()[i] - noisy.points()[i]) / (harmless * size);
        const float odds = mean_around(connectivity, i,
                                       [&](Index face) { return estimate.impressions()[face].z; });
        return internal::sample_record(
            {internal::Network::odds_scale * odds, std::min(move, 100.0), 0}, 0);
      }));
  return internal::tabulate(counts.size(), [&](std::size_t vertex) {
    const double needed = std::clamp(1.5 * std::log(means[vertex][1] + 0.1), -2.5, 3.5) +
                          few_faces / counts[connectivity.part_of(vertex)];
    return means[vertex][0] - needed + 0.5;
  });
}

/// An isosurface's grain is about a cell wide, so its heights at the ends of an edge correlate by
/// under 0.6. Anything smoother could as well be relief, and anything under a hundredth of an edge
/// is how marching cubes renders a relief.
void spare_all_but_grain(const Mesh& denoised, const Mesh& noisy, std::span<double> shares) {
  const internal::Connectivity& connectivity = noisy.connectivity();
  const VertexScalars heights = internal::removed_heights(denoised, noisy);
  const double size = internal::root_mean_square(heights);
  if (size == 0) return;
  const auto means = spread_widely(
      connectivity, internal::tabulate(heights.size(), [&](std::size_t i) {
        const double around = mean_around(connectivity, i, [&](Index face) {
          const auto [a, b, c] = connectivity.triangles[face];
          return (heights[a] + heights[b] + heights[c] - heights[i]) / 2;
        });
        return internal::sample_record(heights[i] / size / size * Point{heights[i], around, 0}, 0);
      }));
  const double level = internal::in_edge_lengths(size, noisy);
  parallel_for(shares.size(), [&](std::size_t i) {
    const double correlation = means[i][1] / std::max(means[i][0], 1e-3F);
    const double height = level * std::sqrt(std::max(means[i][0], 0.0F));
    shares[i] = std::min({shares[i], (0.67 - correlation) / 0.06, (height - 0.007) / 0.003});
  });
}

}  // namespace

Mesh spare_clean_parts(const Mesh& denoised, const Mesh& noisy, const NormalEstimate& estimate,
                       const std::optional<Selection>& clean) {
  noisy.check_owns(denoised, "mesh");
  noisy.check_owns(estimate, "estimate");
  if (clean) noisy.check_owns(*clean, "clean");
  if (estimate.stage() == 0) return noisy;
  Buffer<double> shares = shares_to_apply(denoised, noisy, estimate);
  if (estimate.sampling() == internal::Sampling::isosurface)
    spare_all_but_grain(denoised, noisy, shares);
  return noisy.with_points(internal::tabulate(noisy.vertex_count(), [&](std::size_t vertex) {
    const Point& start = noisy.points()[vertex];
    const double share = shares[vertex];
    if (share <= 0 || (clean && (*clean)[vertex] != 0)) return start;
    const Point& end = denoised.points()[vertex];
    return share >= 1 ? end : start + share * (end - start);
  }));
}

}  // namespace facetflow
