#pragma once

#include "facetflow/nodes/mesh/mesh.h"

namespace facetflow {

/// Flattens bumps and dents up to `width` across, in the mesh's units. Edges stay, and so does
/// whatever is over about four times as wide. Its cost hardly depends on the width.
/// @throws Error if the width is negative, or over half of the mesh's diagonal.
Mesh remove_grain(const Mesh& mesh, double width);

}  // namespace facetflow
