#include "facetflow/nodes/families.h"
#include "facetflow/nodes/limits/limits_port.h"
#include "facetflow/nodes/vertices/update_params.h"
#include "facetflow/nodes/vertices/vertex_update.h"

namespace facetflow::internal {
namespace {

void declare_vertex_update(NodeDeclaration& node) {
  const VertexUpdateOptions defaults;
  node.describe("Moves the vertices so that the faces fit the given normals.",
                "Each step moves every vertex towards the planes of its faces (Zhang et al. 2015, "
                "Eq. 6). It is fast and local, and does not prevent a face from turning over.");
  const auto mesh = node.input<Mesh>("mesh", "The mesh.");
  const auto normals = node.input<FaceVectors>("normals", "The unit normals to fit.");
  const auto fixed = node.optional_input<Selection>("fixed", "Vertices that must not move.");
  const LimitsPort limits(node);
  const auto iterations =
      node.param("iterations", defaults.iterations,
                 {.help = "The number of steps.", .symbol = "v_iter", .min = 0});
  const auto moved = node.output<Mesh>("mesh", "The mesh with its vertices moved.");
  node.reach([=](const Call& call) {
    return Reach{.rings = 0.8 * std::sqrt(call[iterations]), .fades = true};
  });
  node.memory(40);
  node.run([=](Call& call) {
    call.set(moved,
             update_vertices(
                 call[mesh], call[normals],
                 {.iterations = call[iterations], .fixed = call[fixed], .limits = limits(call)}));
  });
}

void declare_oriented_vertex_update(NodeDeclaration& node) {
  node.describe("Moves the vertices so that the faces fit the given normals, without flipping.",
                "It solves for all vertices at once, so it also follows large changes (Zhang et "
                "al. 2019, Eq. 16).");
  const auto mesh = node.input<Mesh>("mesh", "The mesh.");
  const auto normals = node.input<FaceVectors>("normals", "The unit normals to fit.");
  const auto fixed = node.optional_input<Selection>("fixed", "Vertices that must not move.");
  const LimitsPort limits(node);
  const OrientedUpdateParams params(node);
  const auto tolerance = node.param("tolerance", OrientedUpdateOptions().tolerance,
                                    {.help = "How far each step's solution may be from exact, "
                                             "where the mesh is too large to factorise.",
                                     .unit = "about edge lengths",
                                     .min = 1e-6,
                                     .max = 1});
  const auto size = node.optional_param<double>(
      "size", {.help = "In place of `closeness`: the width of the detail that the normals change.",
               .unit = "the file's units",
               .above = 0});
  const auto moved = node.output<Mesh>("mesh", "The mesh with its vertices moved.");
  node.reach([=](const Call& call) { return reach_of_fit(call[params.closeness], call[size]); });
  node.memory(100);
  node.run([=](Call& call) {
    call.set(moved, fit_oriented_normals(call[mesh], call[normals],
                                         {.closeness = call[params.closeness],
                                          .iterations = call[params.iterations],
                                          .fixed = call[fixed],
                                          .tolerance = call[tolerance],
                                          .limits = limits(call),
                                          .size = call[size]}));
  });
}

void declare_poisson_vertex_update(NodeDeclaration& node) {
  node.describe(
      "Rotates each face to the given normal, and joins the faces again.",
      "Nothing holds the vertices near their places, so the shape may drift (Wang et al. 2015).");
  const auto mesh = node.input<Mesh>("mesh", "The mesh.");
  const auto normals = node.input<FaceVectors>("normals", "The unit normals to fit.");
  const LimitsPort limits(node);
  const auto moved = node.output<Mesh>("mesh", "The mesh with its vertices moved.");
  node.run([=](Call& call) {
    call.set(moved, fit_rotated_faces(call[mesh], call[normals], limits(call)));
  });
}

}  // namespace

void add_vertex_nodes(Registry& registry) {
  const std::string family = "Vertex filters";
  registry.add_node(family, "vertex_update", declare_vertex_update);
  registry.add_node(family, "oriented_vertex_update", declare_oriented_vertex_update);
  registry.add_node(family, "poisson_vertex_update", declare_poisson_vertex_update);
}

}  // namespace facetflow::internal
