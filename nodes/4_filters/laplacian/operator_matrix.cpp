#include "facetflow/nodes/laplacian/operator_matrix.h"

#include "facetflow/nodes/laplacian/operator_parts.h"
#include "facetflow/nodes/mesh/connectivity.h"

namespace facetflow::internal {
namespace {

/// Adds the row that gives `along · Δx` at a vertex.
void add_row_along(const Connectivity& mesh, const Laplacian::Parts& parts, std::size_t vertex,
                   const Point& along, RowBuilder<double>& row) {
  const auto add = [&](std::size_t other, const Point& weights) {
    const std::array by_axis{weights.x, weights.y, weights.z};
    for (std::size_t k = 0; k < 3; ++k) {
      if (by_axis[k] != 0) row.add(3 * other + k, by_axis[k]);
    }
  };
  parts.weights.for_each_entry(
      vertex, [&](Index other, float weight) { add(other, static_cast<double>(weight) * along); });
  if (!parts.normals || parts.not_anisotropic[vertex] != 0) return;
  // Taubin 2001, Eq. 13: n nᵀ times both edges that each face has at the vertex.
  for (const Index halfedge : mesh.fan(vertex)) {
    const Point normal = (*parts.normals)[face_of(halfedge)].as<double>();
    const Point pull =
        dot(along, normal) / static_cast<double>(2 * mesh.fan(vertex).size()) * normal;
    for (const Index corner : mesh.triangles[face_of(halfedge)])
      add(corner, corner == vertex ? -2.0 * pull : pull);
  }
}

}  // namespace

SparseRows<double> matrix_of(const Mesh& mesh, const Laplacian& laplacian) {
  const Laplacian::Parts& parts = laplacian.parts();
  if (!parts.normals && parts.directions.empty()) {
    return {mesh.vertex_count(), [&](std::size_t vertex, RowBuilder<double>& row) {
              parts.weights.for_each_entry(vertex, [&](Index other, float weight) {
                if (weight != 0) row.append(other, weight);
              });
            }};
  }
  return {3 * mesh.vertex_count(), [&](std::size_t number, RowBuilder<double>& row) {
            Point along = std::array<Point, 3>{{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}}[number % 3];
            const Point line = parts.directions.empty()
                                   ? Point{}
                                   : to_vector(parts.directions[number / 3]).as<double>();
            if (line != Point{}) along = dot(along, line) * line;
            add_row_along(mesh.connectivity(), parts, number / 3, along, row);
          }};
}

Laplacian laplacian_of(const Mesh& mesh, const SparseRows<float>& rows) {
  return Laplacian(std::make_shared<const Laplacian::Parts>(
      Laplacian::Parts{.owner = mesh.owner(), .weights = PackedMatrix(rows)}));
}

}  // namespace facetflow::internal
