#include "facetflow/nodes/neighborhoods/vertex_neighborhood.h"

#include "facetflow/framework/support/memory.h"
#include "facetflow/nodes/neighborhoods/flood.h"
#include "facetflow/nodes/numerics/tabulate.h"

namespace facetflow::internal {

VertexNeighborhood vertex_rings(const Mesh& mesh, int rings) {
  // Without positions, only the rings end the search.
  const Buffer<Float4> nowhere = filled(mesh.vertex_count(), Float4{});
  return {mesh.points().numbering(),
          NeighborLists(nowhere.size(), flood_vertices(mesh.connectivity(), nowhere, 1, rings),
                        "'rings'", available_memory())};
}

}  // namespace facetflow::internal
