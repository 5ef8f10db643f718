#pragma once

#include <span>

#include "facetflow/nodes/mesh/cut_vertices.h"
#include "facetflow/nodes/neighborhoods/neighbor_lists.h"
#include "facetflow/nodes/numerics/float4.h"

/// Searches that spread from each face to those that share a vertex with it, other than a hub. The
/// 16 faces of a block search at once, as the bits of a mask. The arguments must outlive the
/// search. Their oracles are in tests/support/oracles.h.
namespace facetflow::internal {

/// For so many rings.
NeighborLists::Search flood_rings(const Connectivity& connectivity, int rings);

/// A search that would find more than `most_faces` for a block takes a smaller radius, and sets
/// `is_met`.
struct FloodLimit {
  std::size_t most_faces = no_index;
  std::atomic<bool>* is_met = nullptr;
};

/// Through the faces whose `records` lie within `radius` of the first one's.
NeighborLists::Search flood_within(const Connectivity& connectivity,
                                   std::span<const Float4> records, double radius,
                                   FloodLimit limit = {});

/// From each vertex along edges instead, for at most `rings` of them, and within `radius`. With
/// `copies`, it also passes from a vertex to the others that were cut from the same.
NeighborLists::Search flood_vertices(const Connectivity& connectivity,
                                     std::span<const Float4> records, double radius, int rings,
                                     const VertexCopies* copies = nullptr);

}  // namespace facetflow::internal
