#pragma once

#include "facetflow/nodes/mesh/file/mesh_file.h"

namespace facetflow::internal {

/// Gives polygons that do not continue the old surface, such as a cap's, stored normals of their
/// own, if the file has any. Vertices from `first_new` on are theirs alone.
void shade_anew(MeshFile& file, std::span<const Index> polygons, std::size_t first_new);

}  // namespace facetflow::internal
