#pragma once

#include <vector>

#include "facetflow/nodes/mesh/box_tree.h"

namespace facetflow::internal {

/// One step of an edit, as the faces that it would replace.
struct Change {
  struct Face {
    Index number;
    TriangleCorners corners;
    Index foot;    ///< A face of the source near it.
    bool is_same;  ///< As the old face of that number.
  };

  std::vector<Index> old_faces;
  std::vector<Face> new_faces;
};

}  // namespace facetflow::internal
