#pragma once

#include <algorithm>

#include "facetflow/nodes/numerics/rotation.h"

namespace facetflow::internal {

/// A weighted sum of squared distances from planes (Garland and Heckbert 1997):
/// Q(x) = xᵀAx + 2bᵀx + c. Here x is relative to the quadric's own vertex, which keeps all its
/// digits in survey coordinates. `Quadric{}` is zero.
struct Quadric {
  Point diagonal;  ///< Of A.
  Point mixed;     ///< Its entries yz, zx and xy.
  Point b;
  double c;

  /// Adds a plane through the vertex, whose weight is also multiplied by |n|².
  void add_plane(const Point& n, double weight) {
    diagonal += weight * Point{n.x * n.x, n.y * n.y, n.z * n.z};
    mixed += weight * Point{n.y * n.z, n.z * n.x, n.x * n.y};
  }

  /// The sum of the planes' weights.
  [[nodiscard]] double weight() const { return diagonal.x + diagonal.y + diagonal.z; }

  [[nodiscard]] Matrix3 matrix() const {
    return {{{{diagonal.x, mixed.z, mixed.y},
              {mixed.z, diagonal.y, mixed.x},
              {mixed.y, mixed.x, diagonal.z}}}};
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

  friend Quadric operator*(double s, const Quadric& q) {
    return {s * q.diagonal, s * q.mixed, s * q.b, s * q.c};
  }

  /// Where it is least. Along directions in which it hardly changes, this stays at `start`.
  [[nodiscard]] Point minimum_near(const Point& start) const {
    if (!(weight() > 0)) return start;
    const Quadric unit = 1 / weight() * *this;
    // Its inverse is symmetric too, and these are the same entries of that.
    const Point d = unit.diagonal + Point{1e-3, 1e-3, 1e-3};
    const Point& m = unit.mixed;
    const Quadric adjugate{{d.y * d.z - m.x * m.x, d.z * d.x - m.y * m.y, d.x * d.y - m.z * m.z},
                           {m.y * m.z - d.x * m.x, m.z * m.x - d.y * m.y, m.x * m.y - d.z * m.z}};
    const double scale = 1 / dot(adjugate.matrix().columns[0], Point{d.x, m.z, m.y});
    Point x = start;
    for (int step = 0; step < 2; ++step)
      x -= scale * (adjugate.matrix() * (unit.matrix() * x + unit.b));
    return x;
  }
};

}  // namespace facetflow::internal
