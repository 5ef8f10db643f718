#pragma once

#include "facetflow/framework/error.h"
#include "facetflow/nodes/mesh/mesh.h"

namespace facetflow {

/// Splits each triangle into four at the midpoints of its edges, which leaves the shape as it is.
/// The input's vertices keep their numbers. Attributes carry over as in any change of faces, so a
/// midpoint has the labels of one end and the mean of all else. `warn` is told of what is lost.
/// @throws Error if the result would be too large.
Mesh subdivide_at_midpoints(const Mesh& mesh, const Warn& warn = {});

namespace internal {
/// @throws Error if doing that `levels` times would give too large a mesh.
void check_room_to_subdivide(const Mesh& mesh, int levels);
}  // namespace internal

}  // namespace facetflow
