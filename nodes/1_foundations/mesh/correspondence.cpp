#include "facetflow/nodes/mesh/correspondence.h"

#include <fmt/format.h>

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

Mesh as_version_of(const Mesh& mesh, const Mesh& other, std::string_view name) {
  if (mesh.owner() == other.owner()) return other;
  const std::optional<Mesh> moved = with_points_of(mesh, other);
  if (!moved) {
    throw Error(
        fmt::format("'{}' has other faces than the mesh that it goes with; it must be that "
                    "mesh, or one filtered from it",
                    name));
  }
  // Only a file of the same format is sure to hold colours and textures in the same way.
  const MeshFile& ours = mesh.file();
  const MeshFile& theirs = other.file();
  const bool alike = ours.extension == theirs.extension && ours.corners == theirs.corners &&
                     ours.points.size() == theirs.points.size();
  return alike ? moved->with_file(theirs) : *moved;
}

}  // namespace facetflow::internal
