#pragma once

#include "facetflow/nodes/mesh/mesh.h"
#include "facetflow/nodes/numerics/sparse_rows.h"

namespace facetflow::internal {

/// The Laplace-Beltrami operator −Δ = M⁻¹ K (Meyer et al. 2003), made for solving: slivers count as
/// thin faces, so nothing falls apart or lacks an area. Vertices that were cut from one are that
/// one again, and the others' rows are empty.
struct CotangentOperator {
  explicit CotangentOperator(const Mesh& mesh);

  SparseRows<double> stiffness;  ///< K, whose rows sum to zero.
  Buffer<double> areas;          ///< The diagonal of M.
};

}  // namespace facetflow::internal
