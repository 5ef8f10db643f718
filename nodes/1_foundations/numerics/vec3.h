#pragma once

#include <cmath>

namespace facetflow {

/// Three coordinates. It stands in for Eigen's and CGAL's types in headers, which stay light.
/// Like a built-in number, it is uninitialised until it is given a value; `Vec3<T>{}` is zero.
template <class T>
struct Vec3 {
  T x, y, z;

  bool operator==(const Vec3&) const = default;

  template <class U>
  [[nodiscard]] Vec3<U> as() const {
    return {static_cast<U>(x), static_cast<U>(y), static_cast<U>(z)};
  }

  friend Vec3 operator+(const Vec3& a, const Vec3& b) { return {a.x + b.x, a.y + b.y, a.z + b.z}; }
  friend Vec3 operator-(const Vec3& a, const Vec3& b) { return {a.x - b.x, a.y - b.y, a.z - b.z}; }
  friend Vec3 operator-(const Vec3& a) { return {-a.x, -a.y, -a.z}; }
  friend Vec3 operator*(T s, const Vec3& a) { return {s * a.x, s * a.y, s * a.z}; }
  friend Vec3 operator/(const Vec3& a, T s) { return {a.x / s, a.y / s, a.z / s}; }
  Vec3& operator+=(const Vec3& b) { return *this = *this + b; }
  Vec3& operator-=(const Vec3& b) { return *this = *this - b; }

  friend T dot(const Vec3& a, const Vec3& b) { return a.x * b.x + a.y * b.y + a.z * b.z; }
  friend Vec3 cross(const Vec3& a, const Vec3& b) {
    return {a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x};
  }
  friend T squared_norm(const Vec3& a) { return dot(a, a); }
  friend T norm(const Vec3& a) { return std::sqrt(dot(a, a)); }

  /// The unit vector along `a`, or `fallback` if `a` has no direction.
  friend Vec3 normalized(const Vec3& a, const Vec3& fallback = {}) {
    const T length = norm(a);
    return length > 0 ? (1 / length) * a : fallback;
  }

  /// In radians, and accurate for small angles too. It is 0 if either vector is zero.
  friend T angle_between(const Vec3& a, const Vec3& b) {
    return std::atan2(norm(cross(a, b)), dot(a, b) + T{0});  // Adding 0 turns -0 into +0.
  }

  friend bool is_finite(const Vec3& a) {
    return std::isfinite(a.x) && std::isfinite(a.y) && std::isfinite(a.z);
  }
};

/// A position, in the file's own units. Doubles keep survey coordinates exact.
using Point = Vec3<double>;

/// A normal or another direction.
using Vector = Vec3<float>;

}  // namespace facetflow
