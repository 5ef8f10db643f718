#pragma once

#include "facetflow/nodes/neighborhoods/cells.h"

namespace facetflow::internal {

/// Calls `visit(other)` for each face that shares an edge with this one.
void for_each_beside(const Connectivity& mesh, Index face, const auto& visit) {
  for (const Index other : std::span(mesh.opposite).subspan(std::size_t{3} * face, 3)) {
    if (other != no_index) visit(face_of(other));
  }
}

/// Cells of faces, no two of which start closer than `spacing`. They lack `near`. Which faces are
/// together, and in what order, depends on their surroundings alone, so a tile has the cells of the
/// whole mesh.
Cells grow_cells(const Connectivity& mesh, std::span<const Float4> records, double spacing,
                 Buffer<Index>& cell_of);

}  // namespace facetflow::internal
