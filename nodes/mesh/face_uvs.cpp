#include "facetflow/nodes/mesh/face_uvs.h"

#include <algorithm>

#include "facetflow/nodes/mesh/connectivity.h"
#include "facetflow/nodes/mesh/file/channels.h"

namespace facetflow::internal {

std::vector<FaceUvs> face_uvs(const Mesh& mesh) {
  const MeshFile& file = mesh.file();
  const CornerValues uvs = corner_uvs(file);
  if (uvs.empty()) return {};
  const Connectivity& connectivity = mesh.connectivity();
  std::vector<FaceUvs> result(mesh.face_count());
  parallel_for(result.size(), [&](std::size_t face) {
    const std::span<const Index> polygon = file.face(mesh.source_face(face));
    std::array<Point, 3> corners{};
    for (std::size_t k = 0; k < 3; ++k) {
      // Welding and cutting renumber vertices, but all copies of one follow the same vertex.
      const auto followed = [&](Index source) { return connectivity.numbering->vertices[source]; };
      const auto corner = std::ranges::find(
          polygon, followed(mesh.source_vertex(mesh.triangles()[face][k])), followed);
      const Index uv = uvs.indices[static_cast<std::size_t>(&*corner - file.corners.data())];
      if (uv == no_index) return;
      corners[k] = {uvs.values[uv].x, uvs.values[uv].y, 0};
    }
    result[face] = corners;
  });
  if (std::ranges::none_of(result, &FaceUvs::has_value)) return {};
  return result;
}

}  // namespace facetflow::internal
