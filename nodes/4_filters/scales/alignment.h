#pragma once

#include "facetflow/nodes/mesh/surface_index.h"
#include "facetflow/nodes/numerics/rotation.h"

namespace facetflow::internal {

/// Lays `moving` onto `fixed`, whose surface is `index`. Centroid and size are matched first, and
/// then the pose by iterated closest points. The meshes' own orientation is kept unless starting
/// from their principal axes fits clearly better.
Similarity align(const Mesh& moving, const Mesh& fixed, const SurfaceIndex& index);

}  // namespace facetflow::internal
