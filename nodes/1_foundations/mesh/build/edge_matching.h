#pragma once

#include <span>
#include <vector>

#include "facetflow/framework/buffer.h"
#include "facetflow/nodes/mesh/file/corners.h"

namespace facetflow::internal {

/// Which halfedges join the same two vertices, in either direction.
struct EdgeMatching {
  /// By halfedge: the other one, on an edge that has exactly two; otherwise `no_index`.
  Buffer<Index> opposite;
  std::vector<Index> borders;               ///< Those that are alone on their edge.
  std::vector<std::vector<Index>> crowded;  ///< Those of each edge that has more than two.
  std::vector<Index> duplicate_faces;  ///< Those with the corners of an earlier one; may repeat.
  bool is_oriented = true;             ///< Whether every pair runs in opposite directions.
};

EdgeMatching match_edges(std::span<const Triangle> triangles, std::size_t vertex_count);

}  // namespace facetflow::internal
