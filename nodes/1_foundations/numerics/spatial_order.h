#pragma once

#include <cstddef>
#include <functional>

#include "facetflow/framework/buffer.h"
#include "facetflow/nodes/numerics/index.h"
#include "facetflow/nodes/numerics/vec3.h"

namespace facetflow::internal {

/// An order of `count` items in which each run of `block_size` lies close together, as do runs of
/// runs: the leaves of a k-d tree, left to right. `position` should be relative to a nearby origin.
Buffer<Index> spatial_order(std::size_t count, const std::function<Point(std::size_t)>& position);

/// Where that order's tree splits the blocks [begin, end).
inline std::size_t middle_block(std::size_t begin, std::size_t end) {
  return begin + (end - begin) / 2;
}

}  // namespace facetflow::internal
