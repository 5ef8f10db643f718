#pragma once

#include <algorithm>
#include <iterator>

namespace facetflow::internal {

/// The upper median of at least one value. It reorders them.
auto median_of(auto&& values) {
  const auto middle = values.begin() + std::ssize(values) / 2;
  std::ranges::nth_element(values, middle);
  return *middle;
}

}  // namespace facetflow::internal
