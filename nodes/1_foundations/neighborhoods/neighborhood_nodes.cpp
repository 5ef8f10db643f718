#include "facetflow/nodes/families.h"
#include "facetflow/nodes/neighborhoods/neighborhood.h"

namespace facetflow::internal {
namespace {

void declare_face_neighborhood(NodeDeclaration& node) {
  const NeighborhoodOptions defaults;
  node.describe("Finds the faces within a radius of each face.",
                "The search spreads over the surface, so it does not jump to a sheet that merely "
                "passes close by. It suits meshes whose faces differ in size.");
  node.cheap();
  const auto mesh = node.input<Mesh>("mesh", "The mesh.");
  const auto radius = node.param("radius", defaults.radius,
                                 {.help = "How far a face's centroid may be.",
                                  .symbol = "r",
                                  .unit = "mean centroid distances",
                                  .above = 0});
  const auto mutual = node.param("mutual", defaults.mutual,
                                 {.help = "Keep a pair only if each face reaches the other."});
  const auto result = node.output<Neighborhood>("neighborhood", "Each face's neighbours.");
  node.run([=](Call& call) {
    call.set(result, geometric_neighborhood(call[mesh], {.radius = call[radius],
                                                         .mutual = call[mutual],
                                                         .warn = call.warnings()}));
  });
}

void declare_face_rings(NodeDeclaration& node) {
  node.describe("Finds the faces that share a vertex with each face, ring after ring.");
  node.cheap();
  const auto mesh = node.input<Mesh>("mesh", "The mesh.");
  const auto rings = node.param("rings", 1, {.help = "The number of rings.", .min = 1});
  const auto result = node.output<Neighborhood>("neighborhood", "Each face's neighbours.");
  node.run(
      [=](Call& call) { call.set(result, topological_neighborhood(call[mesh], call[rings])); });
}

}  // namespace

void add_neighborhood_nodes(Registry& registry) {
  const std::string family = "Geometry";
  registry.add_node(family, "face_neighborhood", declare_face_neighborhood);
  registry.add_node(family, "face_rings", declare_face_rings);
}

}  // namespace facetflow::internal
