#pragma once

#include <algorithm>

#include "facetflow/nodes/numerics/rotation.h"

namespace facetflow::internal {

/// A weighted sum of squared distances from planes (Garland and Heckbert 1997):
/// Q(x) = xᵀAx + 2bᵀx + c. Here x is relative to the quadric's own vertex, which keeps all its
/// digits in survey coordinates.
struct Quadric {
  Point diagonal{};  ///< Of A.
  Point mixed{};     ///< Its entries yz, zx and xy.
  Point b{};
  double c = 0;

  /// Adds a plane through the vertex, with a unit normal.
  void add_plane(const Point& n, double weight) {
    diagonal += weight * Point{n.x * n.x, n.y * n.y, n.z * n.z};
    mixed += weight * Point{n.y * n.z, n.z * n.x, n.x * n.y};
  }

  /// The sum of the planes' weights.
  [[nodiscard]] double weight() const { return diagonal.x + diagonal.y + diagonal.z; }

  /// A + shift · I.
  [[nodiscard]] Matrix3 matrix(double shift = 0) const {
    return {{{{diagonal.x + shift, mixed.z, mixed.y},
              {mixed.z, diagonal.y + shift, mixed.x},
              {mixed.y, mixed.x, diagonal.z + shift}}}};
  }

  double operator()(const Point& x) const {
    return std::max(dot(x, matrix() * x + 2.0 * b) + c, 0.0);
  }

  /// The same function, relative to the point `x`.
  [[nodiscard]] Quadric seen_from(const Point& x) const {
    return {diagonal, mixed, b + matrix() * x, (*this)(x)};
  }

  friend Quadric operator+(const Quadric& p, const Quadric& q) {
    return {p.diagonal + q.diagonal, p.mixed + q.mixed, p.b + q.b, p.c + q.c};
  }

  /// Where it is least. Along directions in which it hardly changes, this stays at `start`.
  [[nodiscard]] Point minimum_near(const Point& start) const {
    if (!(weight() > 0)) return start;
    const double scale = 1 / weight();
    const Quadric unit{scale * diagonal, scale * mixed, scale * b};
    const Matrix3 inverse = unit.matrix(1e-3).inverse();
    Point x = start;
    for (int step = 0; step < 2; ++step) x -= inverse * (unit.matrix() * x + unit.b);
    return x;
  }
};

}  // namespace facetflow::internal
