#pragma once

#include <utility>
#include <vector>

#include "facetflow/nodes/mesh/connectivity.h"
#include "facetflow/nodes/mesh/mesh.h"

/// Where a file is not manifold, one of its vertices is cut into several. A filter may move these
/// apart, but the file takes one position for them all.
namespace facetflow::internal {

/// The vertex whose position the file takes for this one: itself, unless it was cut from another.
inline Index followed_by(const Connectivity& connectivity, std::size_t vertex) {
  return connectivity.numbering->vertices[connectivity.numbering->file_vertices[vertex]];
}

/// Each vertex that follows another, with that other.
std::vector<std::pair<Index, Index>> cut_vertices(const Connectivity& connectivity);

/// The mesh as its file will hold it.
Mesh as_written(const Mesh& mesh);

}  // namespace facetflow::internal
