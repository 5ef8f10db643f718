#pragma once

#include "facetflow/nodes/mesh/mesh.h"

namespace facetflow::internal {

/// One mesh with the vertices, faces, attributes and materials of all, in their order. `warn` hears
/// of what only some have, and of what is lost.
/// @throws Error if there are none, or too many faces.
Mesh join_meshes(std::span<const Mesh> meshes, const Warn& warn);

}  // namespace facetflow::internal
