#pragma once

#include "facetflow/nodes/solid/tidy.h"

namespace facetflow::internal {

/// Joins borders that run along each other with a gap that is small beside their edges: vertex to
/// vertex where it can, and otherwise vertex to edge. The mesh must be tidy, and stays so.
Mesh stitch_cracks(Mesh mesh, Tidying& tidying);

/// By part: whether it must be turned to agree with the larger ones that it faces across gaps.
std::vector<bool> parts_against_their_neighbors(const Mesh& mesh);

}  // namespace facetflow::internal
