#include "facetflow/nodes/vertices/curvature_flow.h"

#include <map>

#include "facetflow/framework/support/text.h"
#include "facetflow/nodes/mesh/correspondence.h"
#include "facetflow/nodes/mesh/geometry.h"
#include "facetflow/nodes/mesh/triangle.h"
#include "facetflow/nodes/numerics/gaussian.h"
#include "facetflow/nodes/numerics/linear_solvers.h"
#include "facetflow/nodes/numerics/tabulate.h"

namespace facetflow {
namespace {

struct Solid {
  double area = 0;
  Point centroid{};   ///< Of its surface, relative to its anchor.
  double volume = 0;  ///< Any holes count as closed by cones to the centroid.

  /// A cube has 0.068.
  [[nodiscard]] bool is_bulky() const { return std::abs(volume) > 1e-4 * std::pow(area, 1.5); }
};

/// By the anchor of each component.
std::map<Index, Solid> measure_components(const Mesh& mesh) {
  const Buffer<Index>& anchors = mesh.connectivity().anchors;
  const auto corners_of = [&](std::size_t face) {
    const auto [a, b, c] = mesh.triangles()[face];
    const Point& anchor = mesh.points()[anchors[face]];
    return std::array{mesh.points()[a] - anchor, mesh.points()[b] - anchor,
                      mesh.points()[c] - anchor};
  };
  std::map<Index, Solid> solids;
  for (std::size_t face = 0; face < anchors.size(); ++face) {
    const auto [a, b, c] = corners_of(face);
    const double area = norm(cross(b - a, c - a)) / 2;
    Solid& solid = solids[anchors[face]];
    solid.area += area;
    if (area > 0) solid.centroid += area / solid.area * ((a + b + c) / 3 - solid.centroid);
  }
  for (std::size_t face = 0; face < anchors.size(); ++face) {
    const auto [a, b, c] = corners_of(face);
    Solid& solid = solids[anchors[face]];
    solid.volume += dot(a - solid.centroid, cross(b - a, c - a)) / 6;
  }
  return solids;
}

}  // namespace

// (M + t L) x' = M x, solved for the displacements: (M / t + L) u = −L x.
Mesh flow_by_mean_curvature(const Mesh& mesh, const CurvatureFlowOptions& options) {
  if (options.fixed) mesh.check_owns(*options.fixed, "fixed");
  internal::require_positive(options.time_step, "time_step");
  const internal::Connectivity& connectivity = mesh.connectivity();
  const std::span<const Point> points = mesh.points().values();
  const FaceScalars areas = face_areas(mesh);
  const double time = options.time_step * std::pow(mean_edge_length(mesh), 2);
  if (time == 0) return mesh;
  const auto is_fixed = [&](std::size_t vertex) {
    return connectivity.on_border(vertex) || (options.fixed && (*options.fixed)[vertex] != 0);
  };

  Buffer<Point> right_side(points.size(), Point{});
  const internal::SparseRows<double> system(points.size(), [&](std::size_t vertex, auto& row) {
    row.add(vertex, 1e-12);  // For a vertex with no area around it.
    if (is_fixed(vertex)) return;
    for_each_side(connectivity, vertex, [&](Index other, Index halfedge) {
      const double weight = cotangent_across(connectivity, points, halfedge) / 2;
      row.add(vertex, weight + areas[internal::face_of(halfedge)] / (6 * time));
      if (!is_fixed(other)) row.add(other, -weight);
      right_side[vertex] += weight * (points[other] - points[vertex]);
    });
  });
  const Buffer<Point> moves = solve_iteratively(system, right_side, 1e-8);
  return mesh.with_points(internal::tabulate(points.size(), [&](std::size_t vertex) {
    return is_fixed(vertex) ? points[vertex] : points[vertex] + moves[vertex];
  }));
}

Mesh restore_volume(const Mesh& mesh, const Mesh& original, const Warn& warn) {
  const Mesh start = internal::as_version_of(mesh, original, "original");
  const std::map<Index, Solid> solids = measure_components(mesh);
  std::map<Index, double> factors;
  for (const auto& [anchor, before] : measure_components(start)) {
    const Solid& now = solids.at(anchor);
    if (before.is_bulky() && now.is_bulky() && before.volume / now.volume > 0) {
      factors[anchor] = std::cbrt(before.volume / now.volume);
    }
  }
  if (warn && factors.size() < solids.size()) {
    warn(internal::count_of(solids.size() - factors.size(), "component") +
         " without volume left unscaled");
  }
  const internal::Connectivity& connectivity = mesh.connectivity();
  const VertexPoints& points = mesh.points();
  return mesh.with_points(internal::tabulate(points.size(), [&](std::size_t vertex) {
    const Index anchor = connectivity.anchors[internal::face_of(connectivity.fan(vertex).front())];
    const auto factor = factors.find(anchor);
    if (factor == factors.end()) return points[vertex];
    return points[vertex] +
           (factor->second - 1) * (points[vertex] - points[anchor] - solids.at(anchor).centroid);
  }));
}

}  // namespace facetflow
