#include "facetflow/nodes/mesh/tile_core.h"

#include "facetflow/nodes/mesh/solids.h"

namespace facetflow::internal {

std::vector<bool> cut_parts(const Connectivity& mesh) {
  const auto& parts = mesh.derived<PartList>();
  std::vector<bool> cut(parts.anchors.size());
  const TileOfMesh* tile = tile_of(mesh);
  for (std::size_t vertex = 0; tile != nullptr && vertex < mesh.vertex_count(); ++vertex) {
    if (tile->weights[mesh.numbering->file_vertices[vertex]] == TileOfMesh::at_cut)
      cut[parts.number_of(mesh.part_of(vertex))] = true;
  }
  return cut;
}

CoreSums& CoreSums::operator+=(const CoreSums& other) {
  area += other.area;
  edges += other.edges;
  edge_lengths += other.edge_lengths;
  spacings += other.spacings;
  spacing_lengths += other.spacing_lengths;
  return *this;
}

MeanLengths CoreSums::means() const {
  return {edges > 0 ? edge_lengths / edges : 0, spacings > 0 ? spacing_lengths / spacings : 0};
}

CoreSums measure_core(const Mesh& mesh) {
  const Connectivity& connectivity = mesh.connectivity();
  const std::span<const Point> points = mesh.points().values();
  return parallel_sum(mesh.face_count(), [&](std::size_t face) {
    if (!is_core_face(connectivity, face)) return CoreSums();
    const auto [a, b, c] = connectivity.triangles[face];
    CoreSums sums{.area = norm(cross(points[b] - points[a], points[c] - points[a])) / 2};
    for (Index halfedge = 3 * static_cast<Index>(face); halfedge < 3 * face + 3; ++halfedge) {
      const Index other = connectivity.opposite[halfedge];
      const double share = other == no_index ? 1 : 0.5;
      sums.edges += share;
      sums.edge_lengths +=
          share * norm(points[connectivity.head(halfedge)] - points[connectivity.tail(halfedge)]);
      if (other == no_index) continue;
      // The two centroids differ by a third of what the corners across the edge do.
      sums.spacings += 1;
      sums.spacing_lengths += norm(points[connectivity.tail(previous_of(halfedge))] -
                                   points[connectivity.tail(previous_of(other))]) /
                              3;
    }
    return sums;
  });
}

MeanLengths lengths_of_whole(const Mesh& tile) {
  const MeanLengths& start = tile_of(tile)->whole.lengths;
  const std::optional<MeanLengths>& before = tile_of(tile)->sampled;
  if (!before || !(before->edge > 0 && before->spacing > 0)) return start;
  const MeanLengths now = measure_core(tile).means();
  return {start.edge * (now.edge / before->edge), start.spacing * (now.spacing / before->spacing)};
}

}  // namespace facetflow::internal
