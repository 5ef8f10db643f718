#include "facetflow/nodes/mesh/curvature.h"

#include <cmath>
#include <numbers>

#include "facetflow/nodes/mesh/geometry.h"
#include "facetflow/nodes/mesh/triangle.h"
#include "facetflow/nodes/numerics/rotation.h"
#include "facetflow/nodes/numerics/tabulate.h"

namespace facetflow {
namespace {

using internal::Connectivity;

/// Calls `visit(a, b)` with the two sides that each face around `vertex` has there.
void for_each_corner(const Mesh& mesh, std::size_t vertex, const auto& visit) {
  const Connectivity& connectivity = mesh.connectivity();
  const VertexPoints& points = mesh.points();
  for (const Index halfedge : connectivity.fan(vertex)) {
    visit(points[connectivity.head(halfedge)] - points[vertex],
          points[connectivity.tail(internal::previous_of(halfedge))] - points[vertex]);
  }
}

/// The part of a triangle that is nearest to the corner between `a` and `b`. In an obtuse one that
/// reaches outside, so a fixed share stands in.
double corner_area(const Point& a, const Point& b) {
  const double double_area = norm(cross(a, b));
  const double at_a = dot(a, a - b);
  const double at_b = dot(b, b - a);
  if (dot(a, b) < 0) return double_area / 4;
  if (at_a < 0 || at_b < 0 || double_area == 0) return double_area / 8;
  return (squared_norm(a) * at_b + squared_norm(b) * at_a) / (8 * double_area);
}

/// With these weights the normal is exact if the vertex and its neighbours lie on a sphere.
Point sphere_normal(const Mesh& mesh, std::size_t vertex) {
  Point sum{};
  for_each_corner(mesh, vertex, [&](const Point& a, const Point& b) {
    const double squares = squared_norm(a) * squared_norm(b);
    if (squares > 0) sum += cross(a, b) / squares;
  });
  return normalized(sum, {0, 0, 1});
}

}  // namespace

MeanCurvature mean_curvature(const Mesh& mesh) {
  const internal::Connectivity& connectivity = mesh.connectivity();
  const std::span<const Point> points = mesh.points().values();
  const VertexVectors plain = vertex_normals(mesh, face_normals(mesh));
  const FaceScalars areas = face_areas(mesh);
  Buffer<Vector> normals(plain.begin(), plain.end());
  Buffer<double> curvature(points.size(), 0.0);
  parallel_for(points.size(), [&](std::size_t vertex) {
    Point sum{};
    double area = 0;
    for_each_side(connectivity, vertex, [&](Index other, Index halfedge) {
      sum += cotangent_across(connectivity, points, halfedge) * (points[vertex] - points[other]);
      area += areas[internal::face_of(halfedge)] / 2;
    });
    if (connectivity.on_border(vertex) || !(squared_norm(sum) > 1e-10 * area) || area == 0) return;
    const double cosine = dot(normalized(sum), plain[vertex].as<double>());
    // Eq. 5 divides by the whole area around the vertex, of which a third is its own.
    curvature[vertex] = std::copysign(3 * norm(sum) / (4 * area), cosine);
    if (std::abs(cosine) > std::sqrt(0.75))
      normals[vertex] = (std::copysign(1, cosine) * normalized(sum)).as<float>();
  });
  return {mesh.field<Vertex>(std::move(normals)), mesh.field<Vertex>(std::move(curvature))};
}

VertexScalars gaussian_curvature(const Mesh& mesh) {
  return mesh.field<Vertex>(internal::tabulate(mesh.vertex_count(), [&](std::size_t vertex) {
    double defect = 2 * std::numbers::pi;
    double area = 0;
    for_each_corner(mesh, vertex, [&](const Point& a, const Point& b) {
      defect -= angle_between(a, b);
      area += corner_area(a, b);
    });
    return area > 0 && !mesh.connectivity().on_border(vertex) ? defect / area : 0;
  }));
}

PrincipalCurvatures principal_curvatures(const Mesh& mesh) {
  const std::size_t count = mesh.vertex_count();
  const Buffer<Point> normals =
      internal::tabulate(count, [&](std::size_t vertex) { return sphere_normal(mesh, vertex); });
  Buffer<double> max(count);
  Buffer<double> min(count);
  Buffer<Vector> max_directions(count);
  Buffer<Vector> min_directions(count);
  parallel_for(count, [&](std::size_t vertex) {
    const Point& normal = normals[vertex];
    const Point u = internal::perpendicular(normal);
    const Point v = cross(normal, u);
    // S = [a b; b c] should take each edge to the change of the normal along it. These are the
    // normal equations for (a, b, c), with edges scaled to unit length.
    Point squares{};  // Σ x², Σ xy, Σ y²
    Point right{};
    for_each_neighbor(mesh.connectivity(), vertex, [&](Index other, Index) {
      const Point edge = mesh.points()[other] - mesh.points()[vertex];
      if (squared_norm(edge) == 0) return;
      const Point turn = normals[other] - normal;
      const double x = dot(edge, u);
      const double y = dot(edge, v);
      squares += Point{x * x, x * y, y * y} / squared_norm(edge);
      right += Point{x * dot(turn, u), y * dot(turn, u) + x * dot(turn, v), y * dot(turn, v)} /
               squared_norm(edge);
    });
    constexpr double floor = 1e-9;  // For edges that all lie along one line.
    const internal::Matrix3 system{{{{squares.x + floor, squares.y, 0},
                                     {squares.y, squares.x + squares.z + 2 * floor, squares.y},
                                     {0, squares.y, squares.z + floor}}}};
    const auto [a, b, c] = system.inverse() * right;
    max[vertex] = (a + c) / 2 + std::hypot((a - c) / 2, b);
    min[vertex] = a + c - max[vertex];
    const double angle = std::atan2(2 * b, a - c) / 2;
    const Point direction = std::cos(angle) * u + std::sin(angle) * v;
    max_directions[vertex] = direction.as<float>();
    min_directions[vertex] = cross(normal, direction).as<float>();
  });
  return {mesh.field<Vertex>(std::move(max)), mesh.field<Vertex>(std::move(min)),
          mesh.field<Vertex>(std::move(max_directions)),
          mesh.field<Vertex>(std::move(min_directions))};
}

}  // namespace facetflow
