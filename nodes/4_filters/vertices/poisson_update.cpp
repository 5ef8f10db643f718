#include "facetflow/nodes/limits/confine.h"
#include "facetflow/nodes/mesh/geometry.h"
#include "facetflow/nodes/mesh/triangle.h"
#include "facetflow/nodes/numerics/linear_solvers.h"
#include "facetflow/nodes/numerics/rotation.h"
#include "facetflow/nodes/numerics/tabulate.h"
#include "facetflow/nodes/vertices/oriented_update.h"

namespace facetflow {

// It minimises Σ cot α |e' − R e|² over the sides e of all faces, for the displacements.
Mesh fit_rotated_faces(const Mesh& mesh, const FaceVectors& normals, const Limits& limits) {
  // Translations cost nothing, so a trace of closeness picks the one that keeps the mean in place.
  constexpr double closeness = 1e-9;
  mesh.check_owns(normals, "normals");
  const internal::Connectivity& connectivity = mesh.connectivity();
  const std::span<const Point> points = mesh.points().values();
  const FaceVectors current = face_normals(mesh);
  const auto pins = internal::pins_of(mesh, limits);
  const auto is_fixed = [&](std::size_t vertex) { return pins && (*pins)[vertex] != 0; };

  Buffer<Point> right_side(points.size(), Point{});
  const internal::SparseRows<double> laplacian(points.size(), [&](std::size_t vertex, auto& row) {
    row.add(vertex, closeness);
    if (is_fixed(vertex)) return;
    for_each_side(connectivity, vertex, [&](Index other, Index halfedge) {
      const Index face = internal::face_of(halfedge);
      const double weight = cotangent_across(connectivity, points, halfedge);
      const Point side = points[vertex] - points[other];
      const auto rotation =
          internal::rotation_between(current[face].as<double>(), normals[face].as<double>());
      row.add(vertex, weight);
      if (!is_fixed(other)) row.add(other, -weight);
      right_side[vertex] += weight * (rotation * side - side);
    });
  });
  const Buffer<Point> moves = solve_directly(laplacian, right_side);
  const Mesh moved = mesh.with_points(
      internal::tabulate(points.size(), [&](std::size_t i) { return points[i] + moves[i]; }));
  return internal::settle_within(moved, limits);
}

}  // namespace facetflow
