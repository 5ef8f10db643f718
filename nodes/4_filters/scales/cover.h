#pragma once

#include <vector>

#include "facetflow/nodes/mesh/mesh.h"

namespace facetflow::internal {

/// A round piece of a surface that faces about one way.
struct Disc {
  struct Member {
    Index vertex;
    float weight;  ///< From 1 in the middle to 0 at the rim.
  };

  Index center;
  std::vector<Member> members;
};

/// Overlapping discs, such that each vertex lies well inside one. They do not depend on the pose.
std::vector<Disc> cover_with_discs(const Mesh& mesh, const VertexVectors& normals, double radius);

}  // namespace facetflow::internal
