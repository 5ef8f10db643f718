#pragma once

#include <array>
#include <cstring>
#include <span>

#include "facetflow/nodes/numerics/index.h"

namespace facetflow {

/// A face's vertices, counter-clockwise seen from outside.
using Triangle = std::array<Index, 3>;

namespace internal {

/// Halfedge 3f + k runs from corner k of face f to the next corner. It also names that corner.
inline Index face_of(Index halfedge) {
  return halfedge / 3;
}
inline Index next_of(Index halfedge) {
  return halfedge % 3 == 2 ? halfedge - 2 : halfedge + 1;
}
inline Index previous_of(Index halfedge) {
  return halfedge % 3 == 0 ? halfedge + 2 : halfedge - 1;
}
inline Index tail_of(std::span<const Triangle> triangles, Index halfedge) {
  // This is triangles[halfedge / 3][halfedge % 3], whose division the compiler would not spare.
  Index tail = 0;
  std::memcpy(&tail, &std::as_bytes(triangles)[sizeof(Index) * halfedge], sizeof(Index));
  return tail;
}
inline Index head_of(std::span<const Triangle> triangles, Index halfedge) {
  return tail_of(triangles, next_of(halfedge));
}

}  // namespace internal
}  // namespace facetflow
