#pragma once

#include "facetflow/nodes/laplacian/laplacian.h"
#include "facetflow/nodes/numerics/sparse_rows.h"

/// An operator Δ as a matrix, and back.
namespace facetflow::internal {

/// It has a row for each vertex. But if the operator mixes the coordinates, as an anisotropic one
/// and projected borders do, there are three: for its x, y and z.
SparseRows<double> matrix_of(const Mesh& mesh, const Laplacian& laplacian);

/// Each vertex must have a row, which sums to zero.
Laplacian laplacian_of(const Mesh& mesh, const SparseRows<float>& rows);

}  // namespace facetflow::internal
