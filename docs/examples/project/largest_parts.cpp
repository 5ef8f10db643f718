#include "largest_parts.h"

#include <CGAL/Polygon_mesh_processing/connected_components.h>

#include "facetflow/nodes/mesh/cgal.h"

void add_largest_parts_node(facetflow::Registry& registry) {
  registry.add_node("Examples", "largest_parts", [](facetflow::NodeDeclaration& node) {
    node.describe("Keeps the connected parts with the most faces.");
    const auto mesh = node.input<facetflow::Mesh>("mesh", "The mesh.");
    const auto count = node.param("count", 1, {.help = "How many to keep.", .min = 1});
    const auto kept = node.output<facetflow::Mesh>("mesh", "Those parts, with their attributes.");
    node.run([=](facetflow::Call& call) {
      facetflow::SurfaceMesh surface = to_surface_mesh(call[mesh]);
      const auto parts = static_cast<std::size_t>(call[count]);
      CGAL::Polygon_mesh_processing::keep_largest_connected_components(surface, parts);
      call.set(kept, from_surface_mesh(surface, call[mesh], call.warnings()));
    });
  });
}
