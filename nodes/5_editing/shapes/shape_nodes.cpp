#include "facetflow/nodes/families.h"
#include "facetflow/nodes/remesh/carry/kind_params.h"
#include "facetflow/nodes/shapes/noise.h"
#include "facetflow/nodes/shapes/shapes.h"
#include "facetflow/nodes/shapes/subdivide.h"

namespace facetflow::internal {
namespace {

Input<int> resolution_param(NodeDeclaration& node, int default_value) {
  return node.param("resolution", default_value,
                    {.help = "About how many edges span the shape's width.",
                     .min = 1,
                     .max = largest_resolution});
}

auto shape(Mesh (*make)(int), const char* summary, int default_resolution) {
  return [=](NodeDeclaration& node) {
    node.describe(summary);
    node.cheap();
    const auto resolution = resolution_param(node, default_resolution);
    const auto mesh = node.output<Mesh>("mesh", "The shape.");
    node.run([=](Call& call) { call.set(mesh, make(call[resolution])); });
  };
}

void declare_bumpy_cube(NodeDeclaration& node) {
  node.describe("Makes a cube with bumps of three sizes on each side.");
  node.cheap();
  const auto resolution = resolution_param(node, 96);
  const auto heights = node.param<std::vector<double>>(
      "heights", {1, 1, 1},
      {.help = "Factors on the heights of the large, medium and small bumps.",
       .min = -5,
       .max = 5,
       .length = 3});
  const auto mesh = node.output<Mesh>("mesh", "The shape.");
  node.run([=](Call& call) {
    const std::vector<double> factors = call[heights];
    call.set(mesh, make_bumpy_cube(call[resolution], {factors[0], factors[1], factors[2]}));
  });
}

void declare_add_noise(NodeDeclaration& node) {
  const NoiseOptions defaults;
  node.describe("Moves vertices by seeded Gaussian or impulsive noise.");
  node.cheap();
  const auto mesh = node.input<Mesh>("mesh", "The clean mesh.");
  const auto sigma = node.param("sigma", defaults.sigma,
                                {.help = "The standard deviation of the displacements.",
                                 .symbol = "σ_E",
                                 .unit = "mean edge lengths",
                                 .min = 0,
                                 .max = 1000});
  const auto fraction =
      node.param("fraction", defaults.fraction,
                 {.help = "The share of the vertices that move. Below 1, the noise is impulsive.",
                  .min = 0,
                  .max = 1});
  const auto direction = node.choice<NoiseDirection>(
      "direction", {{"normal", NoiseDirection::normal}, {"random", NoiseDirection::random}},
      {.help = "Whether a vertex moves along its normal or in any direction."});
  const auto seed =
      node.param("seed", defaults.seed, {.help = "The same seed gives the same noise."});
  const auto noisy = node.output<Mesh>("mesh", "The noisy mesh.");
  node.run([=](Call& call) {
    call.set(noisy, add_noise(call[mesh], {.sigma = call[sigma],
                                           .fraction = call[fraction],
                                           .direction = call[direction],
                                           .seed = call[seed]}));
  });
}

void declare_subdivide(NodeDeclaration& node) {
  node.describe("Splits each triangle into four at the midpoints of its edges.",
                "A result that would not fit in memory is refused beforehand.");
  node.version(2);
  node.cheap();
  const auto mesh = node.input<Mesh>("mesh", "The mesh.");
  const auto levels = node.param("levels", 1, {.help = "How many times.", .min = 0, .max = 12});
  const KindParams kinds(node);
  const auto finer = node.output<Mesh>("mesh", "The same shape, with more faces.");
  node.run([=](Call& call) {
    if (call[levels] > 0) check_room_to_subdivide(call[mesh], call[levels]);
    Mesh result = kinds.applied(call, call[mesh]);
    for (int level = 0; level < call[levels]; ++level)
      result = subdivide_at_midpoints(result, call.warnings());
    call.set(finer, result);
  });
}

}  // namespace

void add_shape_nodes(Registry& registry) {
  const std::string family = "Shapes and noise";
  registry.add_node(family, "make_plane",
                    shape(make_plane, "Makes the square from -1 to 1 at z = 0.", 32));
  registry.add_node(family, "make_cube", shape(make_cube, "Makes the cube from -1 to 1.", 32));
  registry.add_node(family, "make_sphere", shape(make_sphere, "Makes the unit sphere.", 32));
  registry.add_node(family, "make_torus",
                    shape(make_torus, "Makes a torus with radii 0.7 and 0.3.", 32));
  registry.add_node(
      family, "make_part",
      shape(make_part, "Makes a machined part with flats, a fillet, a groove and a bore.", 48));
  registry.add_node(family, "make_bumpy_cube", declare_bumpy_cube);
  registry.add_node(family, "add_noise", declare_add_noise);
  registry.add_node(family, "subdivide", declare_subdivide);
}

}  // namespace facetflow::internal
