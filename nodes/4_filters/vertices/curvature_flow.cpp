#include "facetflow/nodes/vertices/curvature_flow.h"

#include "facetflow/nodes/limits/confine.h"
#include "facetflow/nodes/mesh/correspondence.h"
#include "facetflow/nodes/mesh/geometry.h"
#include "facetflow/nodes/mesh/triangle.h"
#include "facetflow/nodes/numerics/gaussian.h"
#include "facetflow/nodes/numerics/linear_solver.h"
#include "facetflow/nodes/numerics/tabulate.h"
#include "facetflow/nodes/select/select.h"

namespace facetflow {

// (M + t L) x' = M x, solved for the displacements: (M / t + L) u = −L x.
Mesh flow_by_mean_curvature(const Mesh& mesh, const CurvatureFlowOptions& options) {
  const auto pins = internal::pins_of(mesh, options.limits, options.fixed);
  internal::require_positive(options.time_step, "time_step");
  const internal::Connectivity& connectivity = mesh.connectivity();
  const std::span<const Point> points = mesh.points().values();
  const FaceScalars areas = face_areas(mesh);
  const double time = options.time_step * std::pow(mean_edge_length(mesh), 2);
  if (time == 0) return mesh;
  const auto held = internal::tabulate(points.size(), [&](std::size_t vertex) -> std::uint8_t {
    return connectivity.on_border(vertex) || (pins && (*pins)[vertex] != 0) ? 1 : 0;
  });

  Buffer<Point> moves(points.size(), Point{});  // The right side at first.
  internal::SparseRows<double> system(points.size(), [&](std::size_t vertex, auto& row) {
    row.add(vertex, 1e-12);  // For a vertex with no area around it.
    for_each_side(connectivity, vertex, [&](Index other, Index halfedge) {
      const double weight = cotangent_across(connectivity, points, halfedge) / 2;
      row.add(vertex, weight + areas[internal::face_of(halfedge)] / (6 * time));
      row.add(other, -weight);
      moves[vertex] += weight * (points[other] - points[vertex]);
    });
  });
  internal::LinearSolver(std::move(system), {.pins = held}).solve(moves, {.residual = 1e-8});
  const Mesh moved = mesh.with_points(internal::tabulate(points.size(), [&](std::size_t vertex) {
    return held[vertex] != 0 ? points[vertex] : points[vertex] + moves[vertex];
  }));
  return internal::settle_within(moved, options.limits);
}

Mesh restore_volume(const Mesh& mesh, const Mesh& original, const Warn& warn) {
  const Mesh start = internal::as_version_of(mesh, original, "original");
  const Selection moved = internal::moved_vertices(mesh, start);
  return enforce_limits(mesh, Limits(start, {.region = moved}),
                        {.restore_volume = true, .warn = warn});
}

}  // namespace facetflow
