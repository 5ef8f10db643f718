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

}  // namespace facetflow::internal
