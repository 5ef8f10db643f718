#include <algorithm>

#include "facetflow/nodes/denoise/denoise.h"
#include "facetflow/nodes/laplacian/averaging.h"
#include "facetflow/nodes/mesh/face_geometry.h"
#include "facetflow/nodes/mesh/solids.h"
#include "facetflow/nodes/mesh/tile_core.h"
#include "facetflow/nodes/numerics/tabulate.h"

namespace facetflow {
namespace {

/// By vertex: the size of its part in the mesh's unit. It does not depend on the pose, and is the
/// diagonal of a rectangle, or of the box around a ball.
Buffer<double> part_diameters(const Mesh& mesh) {
  const internal::Connectivity& connectivity = mesh.connectivity();
  const auto& parts = connectivity.derived<internal::PartList>();
  const std::vector<internal::Spread> spreads = internal::measure_spreads(mesh);
  const double unit = internal::mesh_unit(mesh);
  const std::vector<bool> cut = cut_parts(connectivity);
  return internal::tabulate(mesh.vertex_count(), [&](std::size_t vertex) {
    const std::size_t part = parts.number_of(connectivity.part_of(vertex));
    const double radius = cut[part] ? tile_of(connectivity)->whole.radius : spreads[part].radius;
    return std::clamp(std::sqrt(12.0) * (radius / unit), 1e-6, 1e9);
  });
}

/// By vertex: up to 0 if it should stay, and from 1 if it should go all the way. The further a
/// part's vertices would move for its size, the dearer is a mistake, and the higher the odds of
/// noise must be. They must also be higher if they rest on few faces.
Buffer<double> shares_to_apply(const Mesh& denoised, const Mesh& noisy,
                               const NormalEstimate& estimate) {
  using internal::Impression;
  constexpr double harmless = 2e-4;  // Of a part's size. Even odds will do.
  constexpr double never = 0.05;     // No noise is as large as this.
  constexpr double few_faces = 1500;
  const Buffer<double> diameters = part_diameters(noisy);
  const Buffer<Index> counts = part_sizes(noisy.connectivity());
  const double unit = internal::mesh_unit(noisy);
  const auto moves = internal::tabulate(diameters.size(), [&](std::size_t i) {
    const double move = norm(denoised.points()[i] - noisy.points()[i]) / (unit * diameters[i]);
    return internal::sample_record({move, 0, 0}, 0);
  });
  const auto usual = part_means(noisy.connectivity(), moves);
  const auto odds_in = [](const internal::Impressions& field, std::size_t vertex) -> double {
    return Impression::odds_scale * field[vertex][Impression::odds];
  };
  return internal::tabulate(moves.size(), [&](std::size_t i) {
    const double needed = std::clamp(std::log(usual[i][0] / harmless + 1e-9), -1.0, 3.0);
    const double chance = few_faces / counts[noisy.connectivity().part_of(i)];
    // Later stages can take what the earlier ones removed for proof of noise, so the first must
    // agree. It has seen the least and is never as sure, so only the last must beat chance.
    const double odds = std::min(odds_in(estimate.first_judgement(), i),
                                 odds_in(estimate.prediction().noise.pooled, i) - chance);
    return std::min(odds - needed + 0.5, never / (moves[i][0] + 1e-9));
  });
}

}  // namespace

Mesh spare_clean_parts(const Mesh& denoised, const Mesh& noisy, const NormalEstimate& estimate,
                       const std::optional<Selection>& clean) {
  noisy.check_owns(denoised, "mesh", estimate, "estimate", clean, "clean");
  if (estimate.stage() == 0) return noisy;
  const Buffer<double> shares = shares_to_apply(denoised, noisy, estimate);
  return noisy.with_points(internal::tabulate(noisy.vertex_count(), [&](std::size_t vertex) {
    const Point& start = noisy.points()[vertex];
    const double share = shares[vertex];
    if (share <= 0 || (clean && (*clean)[vertex] != 0)) return start;
    const Point& end = denoised.points()[vertex];
    return share >= 1 ? end : start + share * (end - start);
  }));
}

}  // namespace facetflow
