#pragma once

#include "facetflow/nodes/mesh/mesh.h"

namespace facetflow::internal {

/// How much of the difference between a mesh and a smoother version of it is what `denoise` would
/// remove, from 0 to 1. A large mesh is judged by a few pieces.
double noise_share(const Mesh& mesh, const Mesh& smoother);

}  // namespace facetflow::internal
