#include "facetflow/nodes/limits/confine.h"
#include "facetflow/nodes/mesh/geometry.h"
#include "facetflow/nodes/mesh/triangle.h"
#include "facetflow/nodes/numerics/linear_solver.h"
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
  const Selection pins = internal::pins_of(mesh, limits).value_or(Selection());

  Buffer<Point> moves(points.size(), Point{});  // The right side at first.
  internal::SparseRows<double> laplacian(points.size(), [&](std::size_t vertex, auto& row) {
    row.add(vertex, closeness);
    for_each_side(connectivity, vertex, [&](Index other, Index halfedge) {
      const Index face = internal::face_of(halfedge);
      const double weight = cotangent_across(connectivity, points, halfedge);
      const Point side = points[vertex] - points[other];
      const auto rotation =
          internal::rotation_between(current[face].as<double>(), normals[face].as<double>());
      row.add(vertex, weight);
      row.add(other, -weight);
      moves[vertex] += weight * (rotation * side - side);
    });
  });
  internal::LinearSolver(std::move(laplacian), {.pins = pins.values()}).solve(moves, {});
  const Mesh moved = mesh.with_points(
      internal::tabulate(points.size(), [&](std::size_t i) { return points[i] + moves[i]; }));
  return internal::settle_within(moved, limits);
}

}  // namespace facetflow
