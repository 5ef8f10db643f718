#pragma once

#include <array>

#include "facetflow/nodes/mesh/connectivity.h"

namespace facetflow::internal {

/// The cotangent of the angle that lies across from a halfedge. A needle or sliver gives 0, since
/// its huge values of both signs would be mostly rounding.
inline double cotangent_across(const Connectivity& mesh, std::span<const Point> points,
                               Index halfedge) {
  const Point& apex = points[mesh.tail(previous_of(halfedge))];
  const Point a = points[mesh.tail(halfedge)] - apex;
  const Point b = points[mesh.head(halfedge)] - apex;
  const double double_area = norm(cross(a, b));
  const double squares = squared_norm(a) + squared_norm(b) + squared_norm(a - b);
  return double_area > 1e-5 * squares ? dot(a, b) / double_area : 0;
}

/// cot α + cot β, over the one or two faces at an edge.
inline double edge_cotangents(const Connectivity& mesh, std::span<const Point> points,
                              Index halfedge) {
  const Index other = mesh.opposite[halfedge];
  return cotangent_across(mesh, points, halfedge) +
         (other != no_index ? cotangent_across(mesh, points, other) : 0);
}

/// The angle in radians between the normals on either side of an edge; 0 on a border.
inline double dihedral_angle(const Connectivity& mesh, std::span<const Vector> normals,
                             Index halfedge) {
  const Index other = mesh.opposite[halfedge];
  if (other == no_index) return 0;
  return angle_between(normals[face_of(halfedge)].as<double>(),
                       normals[face_of(other)].as<double>());
}

/// The weights of a triangle's corners that give the point of its plane nearest to `point`.
/// A triangle without area gives equal weights.
inline std::array<double, 3> barycentric(const Point& point, const Point& a, const Point& b,
                                         const Point& c) {
  const Point normal = cross(b - a, c - a);
  const double squared = squared_norm(normal);
  if (!(squared > 1e-20 * squared_norm(b - a) * squared_norm(c - a)))
    return {1.0 / 3, 1.0 / 3, 1.0 / 3};
  const double of_b = dot(cross(point - a, c - a), normal) / squared;
  const double of_c = dot(cross(b - a, point - a), normal) / squared;
  return {1 - of_b - of_c, of_b, of_c};
}

/// Calls `visit(other, halfedge)` for each side that a face around `vertex` has at that vertex, so
/// twice for an inner edge. `other` is the vertex at the side's far end.
template <class Visit>
void for_each_side(const Connectivity& mesh, std::size_t vertex, const Visit& visit) {
  for (const Index halfedge : mesh.fan(vertex)) {
    visit(mesh.head(halfedge), halfedge);
    visit(mesh.tail(previous_of(halfedge)), previous_of(halfedge));
  }
}

/// The mean of `value(face)` over the faces around `vertex`: a number, a Vec3 or a Float4.
template <class Value>
auto mean_around(const Connectivity& mesh, std::size_t vertex, const Value& value) {
  decltype(value(Index{})) sum{};
  for (const Index halfedge : mesh.fan(vertex)) sum += value(face_of(halfedge));
  return sum / static_cast<float>(mesh.fan(vertex).size());
}

/// Calls `visit(other, halfedge)` once for each edge at `vertex`, with one of its halfedges.
template <class Visit>
void for_each_neighbor(const Connectivity& mesh, std::size_t vertex, const Visit& visit) {
  for (const Index halfedge : mesh.fan(vertex)) visit(mesh.head(halfedge), halfedge);
  if (!mesh.on_border(vertex)) return;
  const Index incoming = previous_of(mesh.fan(vertex).back());
  visit(mesh.tail(incoming), incoming);
}

}  // namespace facetflow::internal
