#include "facetflow/framework/error.h"
#include "facetflow/nodes/laplacian/moving_vertices.h"
#include "facetflow/nodes/laplacian/operator_parts.h"

namespace facetflow {

// Taubin 2001, Fig. 5.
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

  internal::MovingVertices x(mesh, laplacian, limits);
  for (std::size_t step = 0; step < filter.factor_count(); ++step) {
    if (refreshes && step > 0 && step % static_cast<std::size_t>(options.refresh) == 0) {
      const Mesh now = x.mesh();
      x = {now, Laplacian::isotropic(now, options), limits};
    }
    x.add_laplacian(filter.factor(step));  // x += λ_h Δx
    // An outward step undoes part of the inward one before it, so none is cut short on its own.
    if (filter.ends_round(step)) x.keep_within_limits();
  }
  return internal::cut_back(x.mesh(), limits);
}

// f(K) x = Σ c_n T_n(I − K/2) x, where K = −Δ.
std::vector<Mesh> internal::apply_sinc_filters(const Mesh& mesh, const Laplacian& laplacian,
                                               std::span<const TransferFunction> filters,
                                               const Limits& limits) {
  std::vector<Series> series;
  for (const TransferFunction& filter : filters) {
    const std::vector<double>& coefficients = filter.chebyshev_coefficients();
    series.emplace_back(coefficients.begin(), coefficients.end());
  }
  // Pins and lines are linear, and part of the operator. A largest move is not.
  std::vector<Mesh> results = MovingVertices(mesh, laplacian, limits).chebyshev_sums(series);
  for (Mesh& result : results) result = settle_within(result, limits);
  return results;
}

}  // namespace facetflow
