#pragma once

#include <vector>

#include "facetflow/nodes/mesh/box_tree.h"

namespace facetflow::internal {

/// The corners of what two triangles with area have in common, rounded. It is in corefine.cpp.
std::vector<Point> contact_of(const TriangleCorners& first, const TriangleCorners& second);

}  // namespace facetflow::internal
