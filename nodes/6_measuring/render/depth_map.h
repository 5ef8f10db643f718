#pragma once

#include <cstdint>
#include <span>

#include "facetflow/nodes/mesh/mesh.h"
#include "facetflow/nodes/numerics/rotation.h"

namespace facetflow::internal {

using Int4 = int __attribute__((vector_size(16)));

/// How near a surface comes to a light far away, on a square grid across the light's direction.
struct DepthMap {
  DepthMap() = default;
  /// It covers what lies around `in_view`, so that it is as fine as the picture at any zoom.
  DepthMap(std::span<const Point> places, std::span<const Triangle> triangles,
           std::span<const Point> in_view, const Point& direction, std::size_t cells);

  Matrix3 frame;  ///< Its columns point across, up, and towards the light.
  Point low{};    ///< Of what it covers, along those.
  Point scale{};  ///< From there to columns, rows and heights.
  Buffer<std::uint16_t> heights;
};

}  // namespace facetflow::internal
