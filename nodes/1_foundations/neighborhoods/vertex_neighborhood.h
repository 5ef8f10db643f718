#pragma once

#include <memory>

#include "facetflow/nodes/mesh/mesh.h"
#include "facetflow/nodes/neighborhoods/neighbor_lists.h"

namespace facetflow::internal {

/// For each vertex of a mesh, the others that `gather` visits. It stays valid when they move.
struct VertexNeighborhood {
  VertexNeighborhood() = default;
  VertexNeighborhood(std::shared_ptr<const Numbering> of_mesh, NeighborLists found, Reach how_far)
      : numbering(std::move(of_mesh)),
        lists(std::make_shared<const NeighborLists>(std::move(found))),
        reach(how_far) {}

  [[nodiscard]] Digest owner() const { return numbering->id; }
  static void members(auto& self, auto& archive) {
    archive(self.numbering, self.lists, self.reach);
  }

  std::shared_ptr<const Numbering> numbering;
  std::shared_ptr<const NeighborLists> lists;
  Reach reach;
};

/// What a search finds, with each vertex of the file once, even if it was cut into several.
/// @throws Error as NeighborLists does.
VertexNeighborhood search_vertices(const Mesh& mesh, const NeighborLists::Search& search,
                                   std::string_view size_parameter, Reach reach);

/// The vertices that so many edges lead to. Beyond the first, none leads through a hub.
/// @throws Error beforehand if it would not fit in memory.
VertexNeighborhood vertex_rings(const Mesh& mesh, int rings);

}  // namespace facetflow::internal

template <>
struct facetflow::WireTraits<facetflow::internal::VertexNeighborhood> : Storable {
  static constexpr std::string_view name = "vertex_neighborhood";
};
