#pragma once

#include <span>
#include <vector>

#include "facetflow/nodes/mesh/file/corners.h"
#include "facetflow/nodes/numerics/vec3.h"

namespace facetflow::internal {

/// Twice the area of a polygon, along its normal (Newell's formula).
Point area_vector(std::span<const Index> polygon, std::span<const Point> points);

/// Splits a polygon into triangles of the same winding, given as positions in `polygon`. It is a
/// fan about the first corner unless that would leave the polygon. `result` is overwritten.
void triangulate(std::span<const Index> polygon, std::span<const Point> points,
                 std::vector<Triangle>& result);

}  // namespace facetflow::internal
