#include "facetflow/nodes/mesh/edge_rows.h"

#include <algorithm>
#include <numeric>

namespace facetflow::internal {

EdgeRows::EdgeRows(const Connectivity& connectivity)
    : edges(connectivity.edge_count()), ends(2 * edges.size()) {
  const Buffer<Index>& halfedges = connectivity.derived<Edges>().halfedges;
  const Buffer<Index>& numbers = connectivity.numbering->file_vertices;
  const auto ends_of = [&](std::size_t edge) -> std::pair<Index, Index> {
    return std::minmax(numbers[connectivity.tail(halfedges[edge])],
                       numbers[connectivity.head(halfedges[edge])]);
  };
  // Counted out by their lower ends, the edges need only be sorted within each vertex.
  Buffer<Index> starts(connectivity.numbering->vertices.size() + 1, 0);
  for (std::size_t edge = 0; edge < edges.size(); ++edge) ++starts[ends_of(edge).first];
  std::partial_sum(starts.begin(), starts.end(), starts.begin());
  for (auto edge = static_cast<Index>(edges.size()); edge-- > 0;)
    edges[--starts[ends_of(edge).first]] = edge;
  parallel_for(starts.size() - 1, [&](std::size_t vertex) {
    std::ranges::sort(edges.begin() + starts[vertex], edges.begin() + starts[vertex + 1], {},
                      [&](Index edge) { return std::pair(ends_of(edge).second, edge); });
  });
  parallel_for(edges.size(), [&](std::size_t row) {
    std::tie(ends[2 * row], ends[2 * row + 1]) = ends_of(edges[row]);
  });
}

}  // namespace facetflow::internal
