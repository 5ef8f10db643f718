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

/// What the chunks of a parallel loop have each gathered, in their order.
template <class T>
std::vector<T> joined(const std::vector<std::vector<T>>& by_chunk) {
  std::vector<T> all;
  for (const std::vector<T>& some : by_chunk) all.insert(all.end(), some.begin(), some.end());
  return all;
}

}  // namespace facetflow::internal
