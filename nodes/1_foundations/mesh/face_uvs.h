#pragma once

#include <array>
#include <optional>
#include <vector>

#include "facetflow/nodes/mesh/mesh.h"

namespace facetflow::internal {

/// The corner of the file's polygons that a halfedge starts at.
Index file_corner(const Mesh& mesh, Index halfedge);

/// The texture coordinates of a face's three corners, as points with z = 0.
using FaceUvs = std::optional<std::array<Point, 3>>;

/// One entry for each face; or none at all, if the mesh has no texture coordinates.
std::vector<FaceUvs> face_uvs(const Mesh& mesh);

}  // namespace facetflow::internal
