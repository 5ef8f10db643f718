#pragma once

#include <map>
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

/// The vertices that were cut from one, for work that takes them as one again.
class VertexCopies {
 public:
  explicit VertexCopies(const Connectivity& connectivity);

  /// Calls `visit` with a vertex that follows no other, and with all that follow it.
  void for_each(Index vertex, const auto& visit) const {
    visit(vertex);
    for (auto [copy, end] = followers_.equal_range(vertex); copy != end; ++copy)
      visit(copy->second);
  }

 private:
  std::multimap<Index, Index> followers_;
};

/// The mesh as its file will hold it.
Mesh as_written(const Mesh& mesh);

}  // namespace facetflow::internal
