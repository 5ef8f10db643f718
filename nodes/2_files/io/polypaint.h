#pragma once

#include <string_view>

#include "facetflow/framework/error.h"
#include "facetflow/nodes/mesh/file/mesh_file.h"

namespace facetflow::internal {

/// Gives the vertices the colours that ZBrush puts in an OBJ file's "#MRGB" comments, and its mask
/// as the property "mask" if that is not the same everywhere.
void add_polypaint(std::string_view text, MeshFile& file, const Warn& warn);

}  // namespace facetflow::internal
