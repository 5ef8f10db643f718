#include "facetflow/framework/error.h"
#include "facetflow/nodes/laplacian/filter_driver.h"
#include "facetflow/nodes/laplacian/position_laplacian.h"
#include "facetflow/nodes/mesh/face_geometry.h"

namespace facetflow {

Mesh apply_filter(const Mesh& mesh, const Laplacian& laplacian, const TransferFunction& filter,
                  const Limits& limits) {
  mesh.check_owns(laplacian, "laplacian");
  const IsotropicOptions& options = laplacian.parts().options;
  const bool refreshes = options.refresh > 0 && options.weights != EdgeWeights::unit;
  if (!filter.chebyshev_coefficients().empty()) {
    if (refreshes)
      throw Error("a windowed sinc needs weights that stay the same; set refresh to 0");
    return internal::apply_sinc_filters(mesh, laplacian, std::span(&filter, 1), limits).front();
  }

  internal::PositionLaplacian delta(mesh, laplacian, limits);
  const auto after = [&](std::size_t step, Buffer<internal::Float4>& moves) {
    // An outward step undoes part of the inward one before it, so none is cut short on its own.
    if (filter.ends_round(step)) delta.keep_within_limits(moves);
    if (refreshes && (step + 1) % static_cast<std::size_t>(options.refresh) == 0 &&
        step + 1 < filter.factor_count()) {
      const Mesh now = internal::displaced(delta.start(), moves);
      delta = {now, Laplacian::isotropic(now, options), limits};
      std::ranges::fill(moves, internal::Float4{});
    }
  };
  const auto moves = internal::change_by_filter(delta, filter, after);
  return internal::cut_back(internal::displaced(delta.start(), moves), limits);
}

std::vector<Mesh> internal::apply_sinc_filters(const Mesh& mesh, const Laplacian& laplacian,
                                               std::span<const TransferFunction> filters,
                                               const Limits& limits) {
  // Pins and lines are linear, and part of the operator. A largest move is not.
  PositionLaplacian delta(mesh, laplacian, limits);
  std::vector<Mesh> results;
  for (const Buffer<Float4>& moves : changes_by_sincs(delta, filters))
    results.push_back(settle_within(displaced(mesh, moves), limits));
  return results;
}

}  // namespace facetflow
