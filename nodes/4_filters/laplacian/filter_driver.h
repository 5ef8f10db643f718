#pragma once

#include <algorithm>
#include <span>
#include <vector>

#include "facetflow/nodes/laplacian/laplacian.h"
#include "facetflow/nodes/numerics/chebyshev.h"

/// f(K) x⁰ for any Laplacian Δ = −K, of positions or of a field (Taubin 2001, Fig. 5).
///
/// Δ is linear and keeps constants, so only the change u = x − x⁰ is held, with Δx = Δx⁰ + Δu. That
/// is small wherever the values lie, and floats hold it. A `Delta` has `size()`, and
/// `evaluate(u, use)`, which calls `use(i, Δ(x⁰ + u)_i)` for every i, in parallel.
namespace facetflow::internal {

/// The changes by several windowed sincs, Σ c_n T_n(I + Δ/2), for the price of the longest.
template <class Delta>
std::vector<Buffer<Float4>> changes_by_sincs(Delta& delta,
                                             std::span<const TransferFunction> filters) {
  std::vector<Series> series;
  for (const TransferFunction& filter : filters) {
    const std::vector<double>& coefficients = filter.chebyshev_coefficients();
    series.emplace_back(coefficients.begin(), coefficients.end());
  }
  const auto zero = [&] { return filled(delta.size(), Float4{}); };
  std::vector<Buffer<Float4>> sums(series.size());
  std::ranges::generate(sums, zero);
  add_chebyshev_terms(zero(), series, sums,
                      [&](float factor, std::span<const Float4> term, const auto& use) {
                        delta.evaluate(term, [factor, term, use](std::size_t i, Float4 change) {
                          use(i, factor * term[i] + factor / 2 * change);
                        });
                      });
  return sums;
}

/// The change by any filter. A product of factors calls `after(step, change)` for each of them,
/// which may alter the change so far, and Δ.
template <class Delta, class After>
Buffer<Float4> change_by_filter(Delta& delta, const TransferFunction& filter, const After& after) {
  if (!filter.chebyshev_coefficients().empty())
    return std::move(changes_by_sincs(delta, std::span(&filter, 1)).front());
  Buffer<Float4> change = filled(delta.size(), Float4{});
  Buffer<Float4> next(delta.size());
  for (std::size_t step = 0; step < filter.factor_count(); ++step) {
    const auto factor = static_cast<float>(filter.factor(step));
    delta.evaluate(change,
                   [factor, from = change.data(), to = next.data()](std::size_t i, Float4 pull) {
                     to[i] = from[i] + factor * pull;  // x += λ_h Δx
                   });
    change.swap(next);
    after(step, change);
  }
  return change;
}

}  // namespace facetflow::internal
