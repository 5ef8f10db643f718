#include "facetflow/nodes/mesh/cotangent_operator.h"

#include "facetflow/nodes/mesh/cut_vertices.h"
#include "facetflow/nodes/mesh/geometry.h"
#include "facetflow/nodes/numerics/tabulate.h"

namespace facetflow::internal {
namespace {

/// What a face adds to the operator, by corner.
struct FaceTerms {
  std::array<double, 3> cotangents;
  std::array<double, 3> areas;
};

/// `least` is a length far below those of the mesh's edges.
FaceTerms terms_of_face(const std::array<Point, 3>& corners, double least) {
  std::array<double, 3> sides{};  // Across from each corner.
  for (std::size_t k = 0; k < 3; ++k) sides[k] = norm(corners[(k + 1) % 3] - corners[(k + 2) % 3]);
  double area = norm(cross(corners[1] - corners[0], corners[2] - corners[0])) / 2;
  // A sliver's sides are all lengthened a little (Sharp and Crane 2020).
  if (const double longest = std::max(std::ranges::max(sides), least);
      area < 1e-6 * longest * longest) {
    for (double& side : sides) side += 1e-6 * longest;
    const double half = (sides[0] + sides[1] + sides[2]) / 2;
    area = std::sqrt(half * (half - sides[0]) * (half - sides[1]) * (half - sides[2]));
  }
  const auto square = [&](std::size_t k) { return sides[k % 3] * sides[k % 3]; };
  FaceTerms terms{};
  for (std::size_t k = 0; k < 3; ++k)
    terms.cotangents[k] = (square(k + 1) + square(k + 2) - square(k)) / (4 * area);
  // Each corner has the part that is nearest to it. In an obtuse face that reaches outside.
  const auto& cotangents = terms.cotangents;
  const bool is_obtuse = std::ranges::min(cotangents) < 0;
  for (std::size_t k = 0; k < 3; ++k) {
    const double nearest =
        (square(k + 1) * cotangents[(k + 1) % 3] + square(k + 2) * cotangents[(k + 2) % 3]) / 8;
    terms.areas[k] = is_obtuse ? area / (cotangents[k] < 0 ? 2 : 4) : nearest;
  }
  return terms;
}

}  // namespace

CotangentOperator::CotangentOperator(const Mesh& mesh) : areas(mesh.vertex_count(), 0.0) {
  const Connectivity& connectivity = mesh.connectivity();
  const double edge = mean_edge_length(mesh);
  const Buffer<FaceTerms> terms = tabulate(mesh.face_count(), [&](std::size_t face) {
    const auto [a, b, c] = mesh.triangles()[face];
    return terms_of_face({mesh.points()[a], mesh.points()[b], mesh.points()[c]},
                         edge > 0 ? 1e-6 * edge : 1);
  });
  const VertexCopies copies(connectivity);
  stiffness = {areas.size(), [&](std::size_t vertex, RowBuilder<double>& row) {
                 if (followed_by(connectivity, vertex) != vertex) return;
                 copies.for_each(static_cast<Index>(vertex), [&](Index copy) {
                   for (const Index halfedge : connectivity.fan(copy)) {
                     const Index face = face_of(halfedge);
                     const std::size_t own = halfedge % 3;
                     areas[vertex] += terms[face].areas[own];
                     for (const std::size_t step : {1U, 2U}) {
                       const double weight = terms[face].cotangents[(own + 3 - step) % 3] / 2;
                       const Index other = connectivity.triangles[face][(own + step) % 3];
                       row.add(vertex, weight);
                       row.add(followed_by(connectivity, other), -weight);
                     }
                   }
                 });
               }};
}

}  // namespace facetflow::internal
