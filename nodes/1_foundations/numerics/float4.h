#pragma once

#include "facetflow/nodes/numerics/vec3.h"

namespace facetflow::internal {

/// A vector and one more number, in one SIMD register on every target. Kernels that follow indices
/// fetch such a record with one load, where Highway's wide vectors would need a gather for each
/// part.
using Float4 = float __attribute__((vector_size(16)));

inline Float4 to_float4(const Vector& v, float w = 0) {
  return Float4{v.x, v.y, v.z, w};
}

inline Vector to_vector(Float4 v) {
  return {v[0], v[1], v[2]};
}

/// As a file of floats would hold it. GCC 12 drops a plain conversion there and back when it
/// vectorises one.
inline Point rounded_to_floats(const Point& point) {
  const auto rounded = [](double value) -> double {
    const volatile auto narrow = static_cast<float>(value);
    return narrow;
  };
  return {rounded(point.x), rounded(point.y), rounded(point.z)};
}

/// The sum of the four lanes, in each of them.
inline Float4 sum_of_lanes(Float4 v) {
  v += __builtin_shufflevector(v, v, 1, 0, 3, 2);
  return v + __builtin_shufflevector(v, v, 2, 3, 0, 1);
}

/// The squared lengths of three vectors, and 0. Their fourth lanes are ignored.
inline Float4 squared_norms(Float4 a, Float4 b, Float4 c) {
  const Float4 zero{};
  const Float4 ab_xy = __builtin_shufflevector(a, b, 0, 4, 1, 5);
  const Float4 ab_zw = __builtin_shufflevector(a, b, 2, 6, 3, 7);
  const Float4 c_xy = __builtin_shufflevector(c, zero, 0, 4, 1, 5);
  const Float4 c_zw = __builtin_shufflevector(c, zero, 2, 6, 3, 7);
  const Float4 x = __builtin_shufflevector(ab_xy, c_xy, 0, 1, 4, 5);
  const Float4 y = __builtin_shufflevector(ab_xy, c_xy, 2, 3, 6, 7);
  const Float4 z = __builtin_shufflevector(ab_zw, c_zw, 0, 1, 4, 5);
  return x * x + y * y + z * z;
}

inline Float4 square_roots(Float4 v) {
  return Float4{std::sqrt(v[0]), std::sqrt(v[1]), std::sqrt(v[2]), std::sqrt(v[3])};
}

}  // namespace facetflow::internal
