#include "facetflow/nodes/remesh/carry/junctions.h"

#include <map>

#include "facetflow/nodes/mesh/cut_vertices.h"

namespace facetflow::internal {

Junctions::Junctions(const Connectivity& connectivity)
    : vertices(connectivity.vertex_count()), halfedges(connectivity.opposite.size()) {
  const auto cut = cut_vertices(connectivity);
  if (cut.empty()) return;
  for (const auto& [vertex, followed] : cut) vertices[vertex] = vertices[followed] = true;
  std::map<std::pair<Index, Index>, std::vector<Index>> by_ends;
  for (Index halfedge = 0; halfedge < halfedges.size(); ++halfedge) {
    const Index tail = connectivity.tail(halfedge);
    const Index head = connectivity.head(halfedge);
    if (!vertices[tail] && !vertices[head]) continue;
    by_ends[std::minmax(followed_by(connectivity, tail), followed_by(connectivity, head))]
        .push_back(halfedge);
  }
  for (const auto& [ends, sharing] : by_ends) {
    const bool is_plain = sharing.size() == 1 ||
                          (sharing.size() == 2 && connectivity.opposite[sharing[0]] == sharing[1]);
    for (const Index halfedge : sharing) halfedges[halfedge] = !is_plain;
  }
}

}  // namespace facetflow::internal
