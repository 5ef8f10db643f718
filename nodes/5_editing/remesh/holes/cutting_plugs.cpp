#include "facetflow/nodes/remesh/holes/cutting_plugs.h"

#include "facetflow/nodes/limits/crossings.h"
#include "facetflow/nodes/mesh/file/mesh_file.h"

namespace facetflow::internal {
namespace {

/// By polygon of the file, from `first` on: whether it cuts another face.
std::vector<bool> cutting_polygons(const Mesh& mesh, std::size_t first) {
  std::vector<Index> faces;
  for (Index face = 0; face < mesh.face_count(); ++face) {
    if (mesh.connectivity().file_faces[face] >= first) faces.push_back(face);
  }
  const auto corners = [&](Index face) {
    return corners_of(mesh.triangles()[face], mesh.points().values());
  };
  const auto cut = [&](FacePair pair) {
    return cut_each_other(corners(pair.first), corners(pair.second));
  };
  std::vector<bool> cutting(mesh.file().face_count() - first);
  if (faces.empty()) return cutting;
  for (const auto& [a, b] :
       CrossingSearch(mesh.triangles(), mesh.points().values()).pairs_at(faces, cut)) {
    for (const Index polygon : {mesh.source_face(a), mesh.source_face(b)}) {
      if (polygon >= first) cutting[polygon - first] = true;
    }
  }
  return cutting;
}

}  // namespace

std::vector<bool> cutting_plugs(const Mesh& filled, std::span<const FittedPlug> plugs) {
  std::size_t first = filled.file().face_count();
  for (const FittedPlug& plug : plugs) first -= plug.triangles.size();
  const std::vector<bool> polygons = cutting_polygons(filled, first);
  std::vector<bool> cutting;
  auto begin = polygons.begin();
  for (const FittedPlug& plug : plugs) {
    const auto end = begin + std::ssize(plug.triangles);
    cutting.push_back(std::find(std::exchange(begin, end), end, true) != end);
  }
  return cutting;
}

}  // namespace facetflow::internal
