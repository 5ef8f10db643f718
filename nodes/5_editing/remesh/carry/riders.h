#pragma once

#include "facetflow/nodes/mesh/file/rider.h"
#include "facetflow/nodes/numerics/sparse_rows.h"

namespace facetflow::internal {

/// The rider for new vertices. Each has the `nearest` of the old rows, and the last are `blends`.
Rider carried(const Rider& old, std::span<const Index> nearest, const SparseRows<double>& blends);

}  // namespace facetflow::internal
