#include "facetflow/nodes/families.h"
#include "facetflow/nodes/neighborhoods/within.h"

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
  node.reach(Reach());
  node.memory(50);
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
  node.reach(Reach());
  node.memory(50);
  node.run(
      [=](Call& call) { call.set(result, topological_neighborhood(call[mesh], call[rings])); });
}

void declare_vertex_rings(NodeDeclaration& node) {
  node.describe("Finds the vertices that share an edge with each vertex, ring after ring.");
  node.cheap();
  const auto mesh = node.input<Mesh>("mesh", "The mesh.");
  const auto rings = node.param("rings", 1, {.help = "The number of rings.", .min = 1});
  const auto result = node.output<VertexNeighborhood>("neighborhood", "Each vertex's neighbours.");
  node.reach(Reach());
  node.memory(30);
  node.run([=](Call& call) { call.set(result, vertex_rings(call[mesh], call[rings])); });
}

void declare_neighborhood_within(NodeDeclaration& node) {
  node.describe("Finds the vertices or faces within a distance of each, in a straight line.",
                "It also reaches across gaps, and to other parts. Faces count by their centroids.");
  node.cheap();
  const auto mesh = node.input<Mesh>("mesh", "The mesh.");
  const auto distance = node.required_param<double>(
      "distance", {.help = "How far a neighbour may be.", .unit = "the file's units", .above = 0});
  const auto of_faces = node.choice<bool>("of", {{"vertices", false}, {"faces", true}},
                                          {.help = "Whose neighbours to find."});
  node.needs_beforehand(of_faces.index);
  const auto result = node.inferred_output(
      "neighborhood", {&type_of<VertexNeighborhood>(), &type_of<Neighborhood>()},
      "Each one's neighbours.");
  node.check([=](Checking& use) {
    use.outputs[result.index] = to_text(use.inputs[of_faces.index].constant) == "faces"
                                    ? &type_of<Neighborhood>()
                                    : &type_of<VertexNeighborhood>();
  });
  node.reach(Reach());
  node.memory(100);
  node.run([=](Call& call) {
    call.set(result, call[of_faces] ? Value::of(faces_within(call[mesh], call[distance]))
                                    : Value::of(vertices_within(call[mesh], call[distance])));
  });
}

}  // namespace

void add_neighborhood_nodes(Registry& registry) {
  const std::string family = "Geometry";
  registry.add_node(family, "face_neighborhood", declare_face_neighborhood);
  registry.add_node(family, "face_rings", declare_face_rings);
  registry.add_node(family, "vertex_rings", declare_vertex_rings);
  registry.add_node(family, "neighborhood_within", declare_neighborhood_within);
}

}  // namespace facetflow::internal
