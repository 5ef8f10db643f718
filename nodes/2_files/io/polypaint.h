#pragma once

#include <string_view>

#include "facetflow/framework/error.h"
#include "facetflow/nodes/mesh/file/mesh_file.h"

namespace facetflow::internal {

/// What ZBrush puts in an OBJ file's "#MRGB" comments: eight hexadecimal digits for each vertex in
/// turn, up to the first that are not.
std::vector<std::uint32_t> painted_values(std::string_view text);

/// Gives the vertices those colours, and the mask as the property "mask" if that is not the same
/// everywhere.
void add_polypaint(std::vector<std::uint32_t> values, std::size_t vertex_count, MeshFile& file,
                   const Warn& warn);

}  // namespace facetflow::internal
