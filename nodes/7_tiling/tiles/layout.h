#pragma once

#include <vector>

#include "facetflow/framework/reach.h"
#include "facetflow/nodes/tiles/cell_map.h"

namespace facetflow::internal {

/// How much of the mesh a tile has around its core.
struct Halo {
  Dependence reach;
  /// A fading distance of more edges than this is cut short, and the proxy stands in for the rest.
  double most_fading_edges = INFINITY;

  [[nodiscard]] double width_at(const MapCell& cell) const;
  /// That of its inner rim, across which a tile's result fades into its neighbour's.
  [[nodiscard]] double blend_at(const MapCell& cell) const;
  [[nodiscard]] bool is_cut_short_at(const MapCell& cell) const {
    return reach.fading_distance > most_fading_edges * cell.edge;
  }
};

/// What goes into one tile.
struct Region {
  /// Its core is all that lies in this box, without the upper sides;
  Bounds box;
  /// or for a sample, a few edges around the middle cell of each patch. This is by cell of the map.
  std::vector<Index> middles;
  std::vector<Index> cells;  ///< With those of the halo, ascending.
  Bounds filled;             ///< The part of the box that has vertices. The halo lies around this.
  bool has_proxy = false;

  /// See TileOfMesh::weights.
  [[nodiscard]] float weight_of(const Point& point, Index cell, const CellMap& map,
                                const Halo& halo) const;
};

/// The halo that tiles of `most_faces` can afford.
Halo halo_for(const Dependence& reach, std::size_t most_faces);

inline constexpr Bounds all_space{{-HUGE_VAL, -HUGE_VAL, -HUGE_VAL},
                                  {HUGE_VAL, HUGE_VAL, HUGE_VAL}};

/// Regions of at most about `most_faces`, whose cores fill the box.
/// @throws TooLittleMemory if the halo would leave hardly any room for a core.
std::vector<Region> lay_out_tiles(const CellMap& map, const Halo& halo, std::size_t most_faces,
                                  const Bounds& box = all_space);

/// Patches from all over the mesh, with about so many faces together. There is at least one.
Region lay_out_sample(const CellMap& map, std::size_t faces);

}  // namespace facetflow::internal
