#pragma once

#include <algorithm>
#include <cmath>
#include <limits>

/// The greatest of some errors. std::max would pass over a NaN, and so would the test. These give
/// NaN, with which every comparison fails.
namespace facetflow::test {

template <class T>
T worse(T so_far, T error) {
  return std::isnan(error) ? error : std::max(so_far, error);
}

double highest(const auto& values) {
  double so_far = -std::numeric_limits<double>::infinity();
  for (const double value : values) so_far = worse(so_far, value);
  return so_far;
}

double lowest(const auto& values) {
  double so_far = -std::numeric_limits<double>::infinity();
  for (const double value : values) so_far = worse(so_far, -value);
  return -so_far;
}

}  // namespace facetflow::test
