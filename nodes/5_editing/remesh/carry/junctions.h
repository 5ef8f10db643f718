#pragma once

#include <vector>

#include "facetflow/nodes/mesh/connectivity.h"

namespace facetflow::internal {

/// Where the file is not manifold, and its surface was cut. The pieces must go on meeting there.
struct Junctions {
  explicit Junctions(const Connectivity& connectivity);

  std::vector<bool> vertices;   ///< Each of several that stand for one in the file.
  std::vector<bool> halfedges;  ///< Those on an edge of the file that other faces have too.
};

}  // namespace facetflow::internal
