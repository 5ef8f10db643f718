#pragma once

#include <optional>

#include "facetflow/nodes/mesh/mesh.h"

namespace facetflow::internal {

/// `mesh` with the positions of `other`, if their files have the same faces in the same order.
/// They may number their vertices differently, as an STL copy of an OBJ file does.
std::optional<Mesh> with_points_of(const Mesh& mesh, const Mesh& other);

/// `other` as a moved copy of `mesh`, which it is already if it was filtered from it. One that was
/// saved and read again is numbered anew. @throws Error, calling it `name`, if its faces differ.
Mesh as_version_of(const Mesh& mesh, const Mesh& other, std::string_view name);

}  // namespace facetflow::internal
