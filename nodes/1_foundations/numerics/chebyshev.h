#pragma once

#include <algorithm>
#include <functional>
#include <span>
#include <utility>
#include <vector>

#include "facetflow/nodes/numerics/packed_matrix.h"
#include "facetflow/nodes/numerics/tabulate.h"

/// Functions of a matrix M whose eigenvalues lie in [−1, 1], as series Σ c_n T_n(M).
namespace facetflow::internal {

/// The coefficients c_n, from n = 0.
using Series = std::vector<float>;
Series chebyshev_series(const std::function<double(double)>& function, std::size_t degree);
/// Of exp(t (x − 1)), scaled to keep constants.
Series heat_series(double time);

/// Adds c_n T_n(M) v for n ≥ 1 to each series' sum, by T_{n+1} = 2 M T_n − T_{n−1}. The series
/// share the terms, so all cost as much as the longest. `term` is v at first.
/// `multiply(factor, term, use)` must call `use(i, factor * (M term)_i)` for every i.
template <class Multiply>
void add_chebyshev_terms(Buffer<Float4> term, std::span<const Series> series,
                         std::span<Buffer<Float4>> sums, const Multiply& multiply) {
  Buffer<Float4> previous = filled(term.size(), Float4{});
  std::size_t degree = 0;
  for (const Series& one : series) degree = std::max(degree, one.size() - 1);
  for (std::size_t n = 1; n <= degree; ++n) {
    // A pass has three terms at hand, so only every third need read and write the sums.
    std::vector<std::pair<Vector, Float4*>> uses;
    for (std::size_t i = 0; i < series.size() && (degree - n) % 3 == 0; ++i) {
      const auto back = [&](std::size_t steps) {
        return n > steps && n - steps < series[i].size() ? series[i][n - steps] : 0;
      };
      if (n < series[i].size() + 2)
        uses.emplace_back(Vector{back(0), back(1), back(2)}, sums[i].data());
    }
    multiply(n == 1 ? 1.0F : 2.0F, std::span<const Float4>(term),
             [last = term.data(), other = previous.data(), all = std::span(uses)](std::size_t i,
                                                                                  Float4 product) {
               const Float4 older = std::exchange(other[i], product - other[i]);
               for (const auto& [c, sum] : all)
                 sum[i] += c.x * other[i] + c.y * last[i] + c.z * older;
             });
    term.swap(previous);
  }
}

/// Each series as a function of `matrix`, times the values. A `diagonal` is added to the matrix.
std::vector<Buffer<Float4>> filtered(const PackedMatrix& matrix, std::span<const Float4> values,
                                     std::span<const Series> series,
                                     std::span<const float> diagonal = {});

}  // namespace facetflow::internal
