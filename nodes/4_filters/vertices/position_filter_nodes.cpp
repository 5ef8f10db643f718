#include "facetflow/nodes/families.h"
#include "facetflow/nodes/limits/limits_port.h"
#include "facetflow/nodes/mesh/geometry.h"
#include "facetflow/nodes/vertices/bilateral.h"
#include "facetflow/nodes/vertices/curvature_flow.h"
#include "facetflow/nodes/vertices/l0.h"

namespace facetflow::internal {
namespace {

void declare_bilateral_vertex_filter(NodeDeclaration& node) {
  const BilateralOptions defaults;
  node.describe("Moves each vertex to a robust mean of where its surroundings predict it.",
                "This is one pass of Eq. 1 of Liu et al. 2004.");
  const auto mesh = node.input<Mesh>("mesh", "The mesh.");
  const auto by_face =
      node.input<FaceVectors>("face_normals", "Smoothed normals, for `liu` and `jones`.");
  const auto by_vertex = node.input<VertexVectors>(
      "vertex_normals", "The directions to move in, for `liu` and `fleishman`.");
  const auto fixed = node.optional_input<Selection>("fixed", "Vertices that must not move.");
  const LimitsPort limits(node);
  const auto predictor = node.choice<Predictor>(
      "predictor",
      {{"liu", Predictor::liu}, {"fleishman", Predictor::fleishman}, {"jones", Predictor::jones}},
      {.help = "`fleishman` rounds corners, and `jones` lets vertices slide."});
  const auto sigma_f = node.param("sigma_f", defaults.sigma_f,
                                  {.help = "How far each vertex looks.",
                                   .symbol = "σ_f",
                                   .unit = "mean edge lengths",
                                   .min = 1e-6});
  const auto sigma_g = node.param("sigma_g", defaults.sigma_g,
                                  {.help = "Offsets well above this are features, not noise.",
                                   .symbol = "σ_g",
                                   .unit = "mean edge lengths",
                                   .min = 1e-6});
  const auto result = node.output<Mesh>("mesh", "The filtered mesh.");
  node.reach([=](const Call& call) {
    return Reach{1, 3 * call[sigma_f] * mean_edge_length(call[mesh]), true};
  });
  node.memory(100);
  node.run([=](Call& call) {
    call.set(result, bilateral_vertex_filter(call[mesh], call[by_face], call[by_vertex],
                                             {call[predictor], call[sigma_f], call[sigma_g],
                                              call[fixed], limits(call), call.warnings()}));
  });
}

void declare_minimize_l0(NodeDeclaration& node) {
  const L0Options defaults;
  node.describe("Makes a mesh piecewise flat, with as few bent edges as it can.",
                "This is He and Schaefer 2013.");
  const auto mesh = node.input<Mesh>("mesh", "The mesh.");
  const LimitsPort limits(node);
  const auto lambda =
      node.param("lambda", defaults.lambda,
                 {.help = "Higher leaves fewer and larger flat pieces.", .symbol = "λ", .min = 0});
  const auto alpha = node.param("alpha", defaults.alpha,
                                {.help = "Higher unfolds and evens out the triangles more.",
                                 .symbol = "α",
                                 .min = 0,
                                 .max = 1000});
  const auto growth =
      node.param("growth", defaults.growth,
                 {.help = "Higher is faster and coarser.", .symbol = "μ", .min = 1.01});
  const auto result = node.output<Mesh>("mesh", "The filtered mesh.");
  node.memory(600);
  node.run([=](Call& call) {
    call.set(result,
             minimize_l0(call[mesh], {call[lambda], call[alpha], call[growth], limits(call)}));
  });
}

void declare_curvature_flow(NodeDeclaration& node) {
  node.describe("Takes one implicit step of mean curvature flow.",
                "It smooths without sliding, is stable for any step, and keeps open borders "
                "(Desbrun et al. 1999).");
  const auto mesh = node.input<Mesh>("mesh", "The mesh.");
  const auto fixed = node.optional_input<Selection>("fixed", "Vertices that must not move.");
  const LimitsPort limits(node);
  const auto time_step = node.param("time_step", CurvatureFlowOptions().time_step,
                                    {.help = "Detail up to about its square root in size goes.",
                                     .unit = "mean edge lengths squared",
                                     .min = 1e-9,
                                     .max = 1e9});
  const auto result = node.output<Mesh>("mesh", "The smoothed mesh.");
  node.reach([=](const Call& call) {
    return Reach{3, 8 * std::sqrt(call[time_step]) * mean_edge_length(call[mesh]), true};
  });
  node.memory(200);
  node.run([=](Call& call) {
    call.set(result,
             flow_by_mean_curvature(call[mesh], {call[time_step], call[fixed], limits(call)}));
  });
}

void declare_restore_volume(NodeDeclaration& node) {
  node.describe("Gives each component its first volume back.",
                "Vertices that have not moved stay.");
  node.cheap();
  const auto mesh = node.input<Mesh>("mesh", "The shrunken mesh.");
  const auto original = node.input<Mesh>("original", "The mesh that it was filtered from.");
  const auto result = node.output<Mesh>("mesh", "The mesh with those volumes.");
  node.reach({.rings = 6, .fades = true});
  node.memory(60);
  node.run([=](Call& call) {
    call.set(result, restore_volume(call[mesh], call[original], call.warnings()));
  });
}

}  // namespace

void add_position_filter_nodes(Registry& registry) {
  const std::string family = "Vertex filters";
  registry.add_node(family, "bilateral_vertex_filter", declare_bilateral_vertex_filter);
  registry.add_node(family, "minimize_l0", declare_minimize_l0);
  registry.add_node(family, "curvature_flow", declare_curvature_flow);
  registry.add_node(family, "restore_volume", declare_restore_volume);
}

}  // namespace facetflow::internal
