#include "facetflow/nodes/numerics/chebyshev.h"

#include <cmath>
#include <numbers>
#include <numeric>

#include "facetflow/nodes/numerics/tabulate.h"

namespace facetflow::internal {
namespace {

/// Unscaled: the sums over the nodes of the function times each polynomial.
std::vector<double> chebyshev_sums(const std::function<double(double)>& function,
                                   std::size_t degree) {
  const std::size_t nodes = 2 * degree + 2;
  std::vector<double> sums(degree + 1);
  for (std::size_t i = 0; i < nodes; ++i) {
    const double angle =
        std::numbers::pi * (static_cast<double>(i) + 0.5) / static_cast<double>(nodes);
    const double value = function(std::cos(angle));
    for (std::size_t n = 0; n <= degree; ++n)
      sums[n] += (n == 0 ? 1 : 2) * value * std::cos(static_cast<double>(n) * angle);
  }
  return sums;
}

Series divided(std::span<const double> sums, double total) {
  Series series;
  for (const double sum : sums) series.push_back(static_cast<float>(sum / total));
  return series;
}

}  // namespace

Series chebyshev_series(const std::function<double(double)>& function, std::size_t degree) {
  return divided(chebyshev_sums(function, degree), 2 * static_cast<double>(degree) + 2);
}

Series heat_series(double time) {
  const auto sums = chebyshev_sums([&](double x) { return std::exp(time * (x - 1)); },
                                   static_cast<std::size_t>(3 * std::sqrt(time) + 1.5));
  return divided(sums, std::reduce(sums.begin(), sums.end()));
}

std::vector<Buffer<Float4>> filtered(const PackedMatrix& matrix, std::span<const Float4> values,
                                     std::span<const Series> series,
                                     std::span<const float> diagonal) {
  std::vector<Buffer<Float4>> sums;
  for (const Series& one : series) {
    const float first = one.front();
    sums.push_back(tabulate(values.size(), [&](std::size_t i) { return first * values[i]; }));
  }
  add_chebyshev_terms({values.begin(), values.end()}, series, sums,
                      [&](float factor, std::span<const Float4> term, const auto& use) {
                        matrix.multiply(term, [=](std::size_t i, Float4 product) {
                          if (!diagonal.empty()) product += diagonal[i] * term[i];
                          use(i, factor * product);
                        });
                      });
  return sums;
}

}  // namespace facetflow::internal
