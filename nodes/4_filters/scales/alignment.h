#pragma once

#include "facetflow/nodes/mesh/surface_index.h"
#include "facetflow/nodes/numerics/rotation.h"

namespace facetflow::internal {

/// The map p ↦ to + scale × rotation × (p − from).
struct Similarity {
  Point from{};
  Point to{};
  Matrix3 rotation;
  double scale = 1;

  Point operator()(const Point& p) const { return to + scale * (rotation * (p - from)); }
};

/// Lays `moving` onto `fixed`, whose surface is `index`. Centroid and size are matched first, and
/// then the pose by iterated closest points. The meshes' own orientation is kept unless starting
/// from their principal axes fits clearly better.
Similarity align(const Mesh& moving, const Mesh& fixed, const SurfaceIndex& index);

}  // namespace facetflow::internal
