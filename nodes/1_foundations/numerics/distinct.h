#pragma once

#include <algorithm>

namespace facetflow::internal {

/// Sorts a vector, and leaves each value in it once.
void sort_distinct(auto& values) {
  std::ranges::sort(values);
  values.erase(std::ranges::unique(values).begin(), values.end());
}

}  // namespace facetflow::internal
