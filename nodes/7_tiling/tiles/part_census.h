#pragma once

#include <map>
#include <vector>

#include "facetflow/nodes/mesh/solids.h"

namespace facetflow::internal {

/// The parts of a tiled mesh, joined from the fragments that the tiles' cores have of them.
class PartCensus {
 public:
  void add(const Mesh& tile);

  /// As measure_solids gives them for the whole, in another order.
  [[nodiscard]] std::vector<Solid> solids() const;

 private:
  /// Some halfedges in a row along an open border.
  struct Stretch {
    Index fragment = 0;
    Index last_vertex = 0;
    double count = 0;
    Point places{};
    Point normal{};
  };

  void add_rims(const Mesh& tile, const Point& origin, std::span<const Index> fragments);

  std::vector<Solid> fragments_;
  std::vector<std::pair<Index, Index>> joined_;  ///< Fragments that share an edge.
  /// The edges between two cores that only one has come to, by their vertices, with its fragment.
  std::map<std::pair<Index, Index>, Index> open_seams_;
  std::vector<Stretch> stretches_;
  std::multimap<Index, Index> stretch_from_;  ///< By first vertex.
};

}  // namespace facetflow::internal
