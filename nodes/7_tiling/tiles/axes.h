#pragma once

#include <algorithm>
#include <array>

#include "facetflow/nodes/mesh/solids.h"

namespace facetflow::internal {

using Axis3 = double Point::*;
inline constexpr std::array<Axis3, 3> all_axes{&Point::x, &Point::y, &Point::z};

inline Axis3 longest_side(const Bounds& box) {
  return std::ranges::max(all_axes, {}, [&](Axis3 axis) { return box.high.*axis - box.low.*axis; });
}

}  // namespace facetflow::internal
