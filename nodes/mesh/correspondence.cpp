#include "facetflow/nodes/mesh/correspondence.h"

#include "facetflow/nodes/mesh/file/mesh_file.h"
#include "facetflow/nodes/numerics/tabulate.h"

namespace facetflow::internal {

std::optional<Mesh> with_points_of(const Mesh& mesh, const Mesh& other) {
  const MeshFile& ours = mesh.file();
  const MeshFile& theirs = other.file();
  if (ours.face_starts != theirs.face_starts) return std::nullopt;
  const Buffer<Point> points = other.source_points();
  Buffer<Index> matches(ours.points.size(), no_index);
  for (std::size_t corner = 0; corner < ours.corners.size(); ++corner) {
    Index& match = matches[ours.corners[corner]];
    if (match == no_index) match = theirs.corners[corner];
    if (points[match] != points[theirs.corners[corner]]) return std::nullopt;
  }
  return mesh.with_points(tabulate(mesh.vertex_count(), [&](std::size_t vertex) {
    return points[matches[mesh.source_vertex(vertex)]];
  }));
}

}  // namespace facetflow::internal
