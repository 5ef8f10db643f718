#include "facetflow/nodes/mesh/cut_vertices.h"

#include "facetflow/nodes/numerics/tabulate.h"

namespace facetflow::internal {

std::vector<std::pair<Index, Index>> cut_vertices(const Connectivity& connectivity) {
  std::vector<std::pair<Index, Index>> pairs;
  for (Index vertex = 0; vertex < connectivity.vertex_count(); ++vertex) {
    const Index original = followed_by(connectivity, vertex);
    if (original != vertex) pairs.emplace_back(vertex, original);
  }
  return pairs;
}

VertexCopies::VertexCopies(const Connectivity& connectivity) {
  if (connectivity.repairs.non_manifold_vertices == 0) return;
  for (const auto& [vertex, followed] : cut_vertices(connectivity))
    followers_.emplace(followed, vertex);
}

Mesh as_written(const Mesh& mesh) {
  if (mesh.connectivity().repairs.non_manifold_vertices == 0) return mesh;
  return mesh.with_points(tabulate(mesh.vertex_count(), [&](std::size_t vertex) {
    return mesh.points()[followed_by(mesh.connectivity(), vertex)];
  }));
}

}  // namespace facetflow::internal
