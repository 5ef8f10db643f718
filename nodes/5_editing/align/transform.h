#pragma once

#include <vector>

#include "facetflow/nodes/mesh/mesh.h"
#include "facetflow/nodes/numerics/rotation.h"

namespace facetflow::internal {

/// The 4 × 4 matrix that takes (x, y, z, 1) there, row by row.
std::vector<double> matrix_of(const Similarity& pose);

/// The mesh moved by such a matrix, with its stored normals and the vertices that no face uses.
/// @throws Error unless that has 16 finite numbers, is affine, and neither flattens nor mirrors.
Mesh transformed(const Mesh& mesh, std::span<const double> matrix);

}  // namespace facetflow::internal
