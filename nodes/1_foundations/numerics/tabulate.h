#pragma once

#include "facetflow/framework/buffer.h"
#include "facetflow/framework/parallel.h"

namespace facetflow::internal {

/// `value(i)` for every i in [0, count), computed in parallel.
template <class Value>
auto tabulate(std::size_t count, const Value& value, std::size_t grain = default_grain) {
  Buffer<decltype(value(count))> values(count);
  parallel_for(count, [&](std::size_t i) { values[i] = value(i); }, grain);
  return values;
}

/// `count` copies of `value`. Touching new memory first is slow enough to be worth all cores.
template <class T>
Buffer<T> filled(std::size_t count, const T& value) {
  return tabulate(count, [value](std::size_t) { return value; }, 32 * default_grain);
}

/// What the chunks of a parallel loop have each gathered, in their order.
template <class T>
std::vector<T> joined(const std::vector<std::vector<T>>& by_chunk) {
  std::vector<T> all;
  for (const std::vector<T>& some : by_chunk) all.insert(all.end(), some.begin(), some.end());
  return all;
}

}  // namespace facetflow::internal
