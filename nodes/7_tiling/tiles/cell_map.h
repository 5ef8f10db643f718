#pragma once

#include <vector>

#include "facetflow/nodes/io/stream/spooled_file.h"
#include "facetflow/nodes/mesh/solids.h"

namespace facetflow::internal {

/// Some vertices that lie close together.
struct MapCell {
  Bounds box;
  Point center{};
  std::size_t vertices = 0;
  double edge = 0;  ///< About how far one ring of neighbours leads here.
};

/// All that stays in memory of a spooled mesh: where its vertices roughly lie. The cells are the
/// leaves of a k-d tree from left to right, and hold about equally many.
struct CellMap {
  CellMap(const SpooledFile& file, std::size_t most_cells, const Workspace& workspace);

  Buffer<Index> cell_of;  ///< By vertex; `no_index` for one that no face has.
  std::vector<MapCell> cells;
  /// Pairs that a face joins although they lie apart, as at a spike.
  std::vector<std::array<Index, 2>> bridges;
  /// The triangles with their corners in three cells. Over the cells' centres, they make a coarse
  /// proxy of the whole.
  std::vector<Triangle> proxy;
  WholeMesh whole;  ///< Its area and lengths are estimates.
};

/// The shortest way between two boxes, or 0.
double gap_between(const Bounds& a, const Bounds& b);

}  // namespace facetflow::internal
