#pragma once

#include <algorithm>
#include <vector>

#include "facetflow/nodes/mesh/file/corners.h"

namespace facetflow::internal {

/// The triangles in order, each from its lowest corner. The order in which CGAL's triangulations
/// give them can follow addresses in memory, and so change from run to run.
inline std::vector<Triangle> in_canonical_order(std::vector<Triangle> triangles) {
  for (Triangle& corners : triangles)
    std::ranges::rotate(corners, std::ranges::min_element(corners));
  std::ranges::sort(triangles);
  return triangles;
}

}  // namespace facetflow::internal
