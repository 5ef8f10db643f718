#include "facetflow/nodes/fields/statistics.h"

#include <algorithm>
#include <cmath>
#include <vector>

#include "facetflow/framework/parallel.h"

namespace facetflow::internal {
namespace {

/// It reorders the values.
double quantile_of(std::vector<double>& values, double share) {
  const double place = share * static_cast<double>(values.size() - 1);
  const auto below = values.begin() + static_cast<std::ptrdiff_t>(place);
  std::ranges::nth_element(values, below);
  if (below + 1 == values.end()) return *below;
  return std::lerp(*below, *std::min_element(below + 1, values.end()), place - std::floor(place));
}

}  // namespace

Statistics statistics_of(std::span<const double> values, double share) {
  std::vector<double> present(values.begin(), values.end());
  std::erase_if(present, [](double value) { return std::isnan(value); });
  Statistics result{.count = present.size()};
  if (present.empty()) return result;
  const auto count = static_cast<double>(present.size());
  result.sum = parallel_sum(present.size(), [&](std::size_t i) { return present[i]; });
  const auto [least, most] = std::ranges::minmax(present);
  result.min = least;
  result.max = most;
  result.mean = result.sum / count;
  const auto square = [&](std::size_t i) { return std::pow(present[i] - result.mean, 2); };
  result.deviation = std::sqrt(parallel_sum(present.size(), square) / count);
  result.median = quantile_of(present, 0.5);
  result.quantile = quantile_of(present, share);
  return result;
}

}  // namespace facetflow::internal
