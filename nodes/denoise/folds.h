#pragma once

#include <vector>

#include "facetflow/nodes/mesh/connectivity.h"
#include "facetflow/nodes/mesh/mesh.h"

/// A fold is an edge across which the surface bends by over 150°. It is new if `start` has none
/// there. These functions see a mesh as its file will hold it.
namespace facetflow::internal {

/// Each vertex that was cut from another where the surface is not manifold, with the one whose
/// position the file takes for both.
std::vector<std::pair<Index, Index>> cut_vertices(const Connectivity& connectivity);

/// Takes the vertices at new folds back towards `start`, as far as it takes for none to be left.
Mesh held_back_from_folding(const Mesh& mesh, const Mesh& start);

/// The same, but it first tries to unfold them by sliding. A vertex that is at its start stays.
Mesh without_new_folds(const Mesh& mesh, const Mesh& start);

}  // namespace facetflow::internal
