#pragma once

#include <array>

#include "facetflow/nodes/numerics/vec3.h"

namespace facetflow::internal {

/// A 3 × 3 matrix, by columns.
struct Matrix3 {
  std::array<Point, 3> columns{{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}};

  Point operator*(const Point& v) const {
    return v.x * columns[0] + v.y * columns[1] + v.z * columns[2];
  }
  Matrix3 operator*(const Matrix3& right) const {
    return {{*this * right.columns[0], *this * right.columns[1], *this * right.columns[2]}};
  }
  [[nodiscard]] double determinant() const {
    return dot(columns[0], cross(columns[1], columns[2]));
  }
  [[nodiscard]] Matrix3 inverse() const {
    const auto& [a, b, c] = columns;
    return Matrix3{
        {cross(b, c) / determinant(), cross(c, a) / determinant(), cross(a, b) / determinant()}}
        .transposed();
  }
  [[nodiscard]] Matrix3 transposed() const {
    const auto& [a, b, c] = columns;
    return {{{{a.x, b.x, c.x}, {a.y, b.y, c.y}, {a.z, b.z, c.z}}}};
  }
};

/// An affine map, such as that from a mesh's own coordinates to those of what holds it.
struct Placement {
  Matrix3 linear;
  Point translation{};

  Point operator*(const Point& point) const { return linear * point + translation; }
  Placement operator*(const Placement& inner) const {
    return {linear * inner.linear, *this * inner.translation};
  }
  /// It must not hide.
  [[nodiscard]] Placement inverse() const {
    const Matrix3 back = linear.inverse();
    return {back, Point{} - back * translation};
  }
  /// Scaling to nothing is how exporters hide a part.
  [[nodiscard]] bool hides() const { return linear.determinant() == 0; }
  /// A mirror image is wound the other way.
  [[nodiscard]] bool mirrors() const { return linear.determinant() < 0; }
  /// But for the rounding that a map and its inverse leave.
  [[nodiscard]] bool is_identity() const {
    double change = norm(translation);
    for (std::size_t k = 0; k < 3; ++k) change += norm(linear.columns[k] - Matrix3().columns[k]);
    return change < 1e-13;
  }
};

/// The map p ↦ to + scale × rotation × (p − from).
struct Similarity {
  Point from{};
  Point to{};
  Matrix3 rotation;
  double scale = 1;

  Point operator()(const Point& p) const { return to + scale * (rotation * (p - from)); }
};

/// Some unit vector perpendicular to `v`; any if `v` is zero.
inline Point perpendicular(const Point& v) {
  return normalized(std::abs(v.x) > std::abs(v.z) ? Point{-v.y, v.x, 0} : Point{0, -v.z, v.y},
                    {1, 0, 0});
}

/// The smallest rotation that takes one unit vector to another. Between opposite vectors it is a
/// half turn about any axis; if either is zero, it is none.
inline Matrix3 rotation_between(const Point& from, const Point& to) {
  Matrix3 rotation;
  const double cosine = dot(from, to);
  const Point axis = cosine > -1 + 1e-6 ? cross(from, to) : Point{};
  for (Point& v : rotation.columns) {
    if (cosine > -1 + 1e-6) {
      v += cross(axis, v) + cross(axis, cross(axis, v)) / (1 + cosine);
    } else {
      v = 2 * dot(v, perpendicular(from)) * perpendicular(from) - v;
    }
  }
  return rotation;
}

}  // namespace facetflow::internal
