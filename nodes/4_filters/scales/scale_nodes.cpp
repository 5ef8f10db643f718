#include <fmt/core.h>

#include "facetflow/nodes/families.h"
#include "facetflow/nodes/io/formats.h"
#include "facetflow/nodes/limits/limits_port.h"
#include "facetflow/nodes/scales/coating.h"
#include "facetflow/nodes/scales/scale_stack.h"
#include "facetflow/nodes/vertices/update_params.h"

namespace facetflow::internal {
namespace {

void declare_stack_scales(NodeDeclaration& node) {
  node.describe("Makes a scale stack of a mesh and its filtered versions.");
  node.cheap();
  const auto mesh = node.input<Mesh>("mesh", "The original.");
  const auto filtered = node.input<std::vector<Mesh>>(
      "filtered", "From the least to the most smoothed, as a `repeat` collects them.");
  const auto stack = node.output<ScaleStack>("scales", "One scale for each filtered mesh.");
  node.run([=](Call& call) { call.set(stack, ScaleStack(call[mesh], call[filtered])); });
}

void declare_recombine_scales(NodeDeclaration& node) {
  const RecombineOptions defaults;
  node.describe("Puts a mesh together again with each scale of detail weighted.",
                "It does so for shape and for colours (Zhang et al. 2019, Eq. 17 and 18).");
  const auto stack = node.input<ScaleStack>("scales", "The scale stack.");
  const auto region = node.optional_input<Selection>("region", "Only these vertices move.");
  const LimitsPort limits(node);
  const auto alpha = node.required_param<std::vector<double>>(
      "alpha",
      {.help =
           "One weight for each scale, coarse to fine: 1 keeps it, 0 removes it, more boosts it.",
       .symbol = "α",
       .min = -100,
       .max = 100});
  const auto feather = node.param("feather", defaults.feather,
                                  {.help = "How far inside the region the change fades in.",
                                   .unit = "mean edge lengths",
                                   .min = 0});
  const OrientedUpdateParams update(node);
  const auto mesh = node.output<Mesh>("mesh", "The edited mesh.");
  node.run([=](Call& call) {
    call.set(mesh, recombine_scales(call[stack], call[alpha],
                                    {.region = call[region],
                                     .feather = call[feather],
                                     .closeness = call[update.closeness],
                                     .iterations = call[update.iterations],
                                     .limits = limits(call)}));
  });
}

void declare_scale_level(NodeDeclaration& node) {
  node.describe("Takes one mesh out of a scale stack.");
  node.cheap();
  const auto stack = node.input<ScaleStack>("scales", "The scale stack.");
  const auto level = node.param(
      "level", 0,
      {.help = "0 is the base, and the number of scales, or -1, is the original.", .min = -1});
  const auto mesh = node.output<Mesh>("mesh", "That level.");
  node.run([=](Call& call) {
    const std::size_t index =
        call[level] < 0 ? call[stack].scale_count() : static_cast<std::size_t>(call[level]);
    if (index > call[stack].scale_count()) {
      throw Error(fmt::format("there is no level {}; they run from 0 to {}", index,
                              call[stack].scale_count()));
    }
    call.set(mesh, call[stack].levels()[index]);
  });
}

void declare_read_scales(NodeDeclaration& node) {
  node.describe("Reads a saved scale stack.");
  node.cheap();
  const auto path = node.input_file("path", "A .scales file.");
  const auto stack = node.output<ScaleStack>("scales", "The scale stack.");
  node.run([=](Call& call) { call.set(stack, read_scales(call[path].path)); });
}

void declare_write_scales(NodeDeclaration& node) {
  node.describe("Saves a scale stack, with all that its mesh carries.");
  const auto stack = node.input<ScaleStack>("scales", "The scale stack.");
  const auto path =
      node.required_param<OutputFile>("path", {.help = "The file.", .extensions = {".scales"}});
  node.run([=](Call& call) { write_scales(call[stack], call[path].path, call.warnings()); });
}

void declare_write_levels(NodeDeclaration& node) {
  node.describe("Writes each level of a scale stack as a mesh file.");
  const auto stack = node.input<ScaleStack>("scales", "The scale stack.");
  const auto path = node.required_param<OutputFile>(
      "path", {.help = "A name in which {level} stands for the level, from 0 for the base.",
               .extensions = mesh_extensions()});
  node.run([=](Call& call) {
    constexpr std::string_view placeholder = "{level}";
    const std::string pattern = call[path].path.string();
    const std::size_t place = pattern.rfind(placeholder);
    if (place == std::string::npos)
      throw Error(fmt::format("'{}' must hold {}", pattern, placeholder));
    for (std::size_t level = 0; level <= call[stack].scale_count(); ++level) {
      write_mesh(call[stack].levels()[level],
                 std::string(pattern).replace(place, placeholder.size(), std::to_string(level)),
                 {.warn = call.warnings()});
    }
  });
}

void declare_apply_coating(NodeDeclaration& node) {
  const CoatingOptions defaults;
  node.describe("Puts one mesh's detail on another, by Laplacian coordinates.",
                "The two may differ in connectivity, density, size and pose.");
  const auto mesh = node.input<Mesh>("mesh", "The target.");
  const auto source = node.input<Mesh>("source", "The mesh with the detail.");
  const auto source_base =
      node.input<Mesh>("source_base", "The source with that detail filtered away.");
  const auto correspondence =
      node.choice<Correspondence>("correspondence",
                                  {{"aligned", Correspondence::aligned},
                                   {"closest", Correspondence::closest},
                                   {"uv", Correspondence::uv}},
                                  {.help = "Match the closest points after aligning the two, or as "
                                           "they lie; or equal texture coordinates."});
  const auto strength = node.param("strength", defaults.strength,
                                   {.help = "A factor on the detail.", .min = -100, .max = 100});
  const auto coated = node.output<Mesh>("mesh", "The target with the detail added.");
  node.run([=](Call& call) {
    call.set(coated, transfer_coating(call[mesh], call[source], call[source_base],
                                      {.correspondence = call[correspondence],
                                       .strength = call[strength],
                                       .warn = call.warnings()}));
  });
}

}  // namespace

void add_scale_nodes(Registry& registry) {
  const std::string family = "Scales";
  registry.add_node(family, "stack_scales", declare_stack_scales);
  registry.add_node(family, "recombine_scales", declare_recombine_scales);
  registry.add_node(family, "scale_level", declare_scale_level);
  registry.add_node(family, "apply_coating", declare_apply_coating);
  registry.add_node("Files", "read_scales", declare_read_scales);
  registry.add_node("Files", "write_scales", declare_write_scales);
  registry.add_node("Files", "write_levels", declare_write_levels);
  registry.add_file_nodes<ScaleStack>("read_scales", "write_scales");
  registry.add_opener<ScaleStack>("scale_level");
}

}  // namespace facetflow::internal
