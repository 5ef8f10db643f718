#pragma once

#include "facetflow/nodes/mesh/connectivity.h"
#include "facetflow/nodes/neighborhoods/neighbor_lists.h"
#include "facetflow/nodes/numerics/float4.h"

namespace facetflow::internal {

/// Samples in compact groups of about one width, whatever their density. A wide filter reads a few
/// dozen cells in place of all the samples in them.
struct Cells {
  /// `cell_of` gives each record's cell, below `count`. None may be empty.
  Cells(std::span<const Float4> records, std::span<const Index> cell_of, std::size_t count);

  [[nodiscard]] std::size_t size() const { return centers.size(); }
  [[nodiscard]] std::span<const Index> operator[](std::size_t cell) const {
    return std::span(members).subspan(starts[cell], starts[cell + 1] - starts[cell]);
  }
  /// How many cells make a task of a loop over their members.
  [[nodiscard]] std::size_t grain() const { return 1 + default_grain * size() / members.size(); }

  Buffer<Index> starts;
  Buffer<Index> members;
  Buffer<Float4> centers;
  NeighborLists near;  ///< For each sample, the cells around it and its own.
};

/// Lengths in the units of the records.
struct CellSizes {
  double spacing;  ///< Between cells.
  double radius;   ///< Of `near`.
};

/// No block of samples gets more cells than this, however the surface is folded or cut into
/// slivers.
inline constexpr std::size_t most_near_cells = 1024;

/// Cells of faces. Both they and `near` follow the surface, and do not jump to one that passes by.
Cells face_cells(const Connectivity& mesh, std::span<const Float4> records, const CellSizes& sizes);

}  // namespace facetflow::internal
