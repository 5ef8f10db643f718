#pragma once

#include <vector>

#include "facetflow/nodes/mesh/mesh.h"

/// Pieces of a mesh as meshes of their own. Each keeps its order and its exact values.
namespace facetflow::internal {

/// In the order of PartLabels. Unused vertices and lines go with the first.
std::vector<Mesh> split_parts(const Mesh& mesh, const Warn& warn);

/// The selected faces, and nothing else. @throws Error if there are none.
Mesh extract_faces(const Mesh& mesh, const FaceSelection& faces, const Warn& warn);

}  // namespace facetflow::internal
