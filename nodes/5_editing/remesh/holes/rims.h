#pragma once

#include <vector>

#include "facetflow/nodes/mesh/mesh.h"
#include "facetflow/nodes/remesh/carry/junctions.h"

namespace facetflow::internal {

/// The border of one hole, which passes no vertex of the file twice.
struct Rim {
  /// In the order of the faces that would fill it, so each has its tail at the next one's head.
  std::vector<Index> halfedges;
  Point center{};
  double width = 0;  ///< Twice the distance of its farthest vertex from the centre.
  double part_area = 0;
};

/// All borders but these: the outer border of a part, which is its longest if that is too long for
/// a hole in it; and borders along which other faces of the file are attached.
std::vector<Rim> find_holes(const Mesh& mesh, const Junctions& junctions);

}  // namespace facetflow::internal
