#include "facetflow/nodes/neighborhoods/vertex_neighborhood.h"

#include "facetflow/framework/support/memory.h"
#include "facetflow/nodes/neighborhoods/flood.h"
#include "facetflow/nodes/numerics/tabulate.h"

namespace facetflow::internal {

VertexNeighborhood search_vertices(const Mesh& mesh, const NeighborLists::Search& search,
                                   std::string_view size_parameter, Reach reach) {
  const Connectivity& connectivity = mesh.connectivity();
  const auto each_once = [&](std::size_t block, std::vector<Neighbor>& found) {
    const auto start = std::ssize(found);
    search(block, found);
    if (connectivity.repairs.non_manifold_vertices == 0) return;
    const auto is_copy = [&](const Neighbor& entry) {
      return followed_by(connectivity, entry.sample) != entry.sample;
    };
    found.erase(std::remove_if(found.begin() + start, found.end(), is_copy), found.end());
    // A copy stands for the vertex that it follows, so that is no neighbour of it.
    for (std::size_t vertex = block * block_size;
         vertex < std::min((block + 1) * block_size, mesh.vertex_count()); ++vertex) {
      if (followed_by(connectivity, vertex) == vertex) continue;
      const auto own = std::ranges::find(found.begin() + start, found.end(),
                                         followed_by(connectivity, vertex), &Neighbor::sample);
      if (own != found.end()) own->mask &= static_cast<LaneMask>(~(1U << vertex % block_size));
    }
  };
  return {mesh.points().numbering(),
          NeighborLists(mesh.vertex_count(), each_once, size_parameter, available_memory()), reach};
}

VertexNeighborhood vertex_rings(const Mesh& mesh, int rings) {
  // Without positions, only the rings end the search.
  const Buffer<Float4> nowhere = filled(mesh.vertex_count(), Float4{});
  const VertexCopies copies(mesh.connectivity());
  return search_vertices(mesh, flood_vertices(mesh.connectivity(), nowhere, 1, rings, &copies),
                         "'rings'", {.rings = static_cast<double>(rings)});
}

}  // namespace facetflow::internal
