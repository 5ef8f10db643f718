#include "facetflow/nodes/mesh/face_uvs.h"

#include <algorithm>

#include "facetflow/nodes/mesh/connectivity.h"
#include "facetflow/nodes/mesh/file/channels.h"

namespace facetflow::internal {

Index file_corner(const Mesh& mesh, Index halfedge) {
  const Connectivity& connectivity = mesh.connectivity();
  const std::span<const Index> polygon =
      mesh.file().face(connectivity.file_faces[face_of(halfedge)]);
  // Welding and cutting renumber vertices, but all copies of one follow the same vertex.
  const auto followed = [&](Index source) { return connectivity.numbering->vertices[source]; };
  const auto corner = std::ranges::find(
      polygon, followed(connectivity.numbering->file_vertices[connectivity.tail(halfedge)]),
      followed);
  return static_cast<Index>(&*corner - mesh.file().corners.data());
}

std::vector<FaceUvs> face_uvs(const Mesh& mesh) {
  const MeshFile& file = mesh.file();
  const CornerValues uvs = corner_uvs(file);
  if (uvs.empty()) return {};
  std::vector<FaceUvs> result(mesh.face_count());
  parallel_for(result.size(), [&](std::size_t face) {
    std::array<Point, 3> corners{};
    for (std::size_t k = 0; k < 3; ++k) {
      const Index uv = uvs.indices[file_corner(mesh, static_cast<Index>(3 * face + k))];
      if (uv == no_index) return;
      corners[k] = {uvs.values[uv].x, uvs.values[uv].y, 0};
    }
    result[face] = corners;
  });
  if (std::ranges::none_of(result, &FaceUvs::has_value)) return {};
  return result;
}

}  // namespace facetflow::internal
