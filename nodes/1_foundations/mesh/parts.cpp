#include "facetflow/nodes/mesh/parts.h"

#include <boost/pending/disjoint_sets.hpp>

#include "facetflow/nodes/mesh/cut_vertices.h"
#include "facetflow/nodes/mesh/solids.h"
#include "facetflow/nodes/numerics/tabulate.h"

namespace facetflow::internal {

std::vector<std::size_t> touching_parts(const Connectivity& connectivity) {
  const auto& parts = connectivity.derived<PartList>();
  boost::disjoint_sets_with_storage<> sets(parts.anchors.size());
  for (const auto& [vertex, followed] : cut_vertices(connectivity))
    sets.union_set(parts.number_of(connectivity.part_of(vertex)),
                   parts.number_of(connectivity.part_of(followed)));
  std::vector<std::size_t> roots;
  for (std::size_t part = 0; part < parts.anchors.size(); ++part)
    roots.push_back(sets.find_set(part));
  return roots;
}

PartLabels::PartLabels(const Connectivity& connectivity) {
  const auto& components = connectivity.derived<PartList>();
  const std::vector<std::size_t> roots = touching_parts(connectivity);
  by_face = tabulate(connectivity.face_count(), [&](std::size_t face) {
    return static_cast<Index>(roots[components.number_of(connectivity.anchors[face])]);
  });
  Buffer<Index> in_file_order(by_face.size());
  for (std::size_t face = 0; face < by_face.size(); ++face)
    in_file_order[connectivity.numbering->face_order[face]] = by_face[face];
  Buffer<Index> labels(roots.size(), no_index);
  for (const Index root : in_file_order) {
    if (labels[root] == no_index) {
      labels[root] = static_cast<Index>(sizes.size());
      sizes.push_back(0);
    }
    ++sizes[labels[root]];
  }
  for (Index& label : by_face) label = labels[label];
}

}  // namespace facetflow::internal
