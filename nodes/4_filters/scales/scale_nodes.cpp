#include <algorithm>

#include <fmt/format.h>

#include "facetflow/nodes/families.h"
#include "facetflow/nodes/fields/convert.h"
#include "facetflow/nodes/io/formats.h"
#include "facetflow/nodes/limits/limits_port.h"
#include "facetflow/nodes/scales/level_order.h"
#include "facetflow/nodes/sd/scale_list.h"
#include "facetflow/nodes/vertices/update_params.h"

namespace facetflow::internal {
namespace {

/// Any field that may be a weight or a band, as numbers on the vertices of a stack.
VertexScalars on_vertices_of(const ScaleStack& stack, const Value& field, const std::string& name) {
  const Mesh& mesh = stack.levels().back();
  Columns values = Columns::of(renumbered(field, mesh.points().numbering()).value_or(field));
  mesh.check_owns(values, name);
  values.kind.item = Item::number;
  return moved_to(On::vertices, mesh, std::move(values)).field().as<VertexScalars>();
}

std::vector<ScaleWeight> weights_in(const Value& alpha, const ScaleStack& stack) {
  std::vector<ScaleWeight> weights;
  for (const Value& item : alpha.items()) {
    const std::string name = fmt::format("alpha[{}]", weights.size());
    weights.push_back(item.is<double>() ? ScaleWeight(item.as<double>())
                                        : on_vertices_of(stack, item, name));
  }
  return weights;
}

bool boosts(const ScaleWeight& weight) {
  const auto* field = std::get_if<VertexScalars>(&weight);
  return (field != nullptr ? std::ranges::max(*field) : std::get<double>(weight)) > 1;
}

Input<int> scale_index_param(NodeDeclaration& node) {
  return node.required_param<int>(
      "index", {.help = "The scale, from 0 for the coarsest, as in recombine_scales.", .min = 0});
}

void declare_stack_scales(NodeDeclaration& node) {
  node.describe("Makes a scale stack of a mesh and its filtered versions.");
  node.cheap();
  const auto mesh = node.input<Mesh>("mesh", "The original.");
  const auto filtered = node.input<std::vector<Mesh>>(
      "filtered", "From the least to the most smoothed, as a `repeat` collects them.");
  const auto checks = node.choice<bool>(
      "order", {{"checked", true}, {"any", false}},
      {.help = "Whether it is an error if a level is plainly less smoothed than the one before."});
  const auto stack = node.output<ScaleStack>("scales", "One scale for each filtered mesh.");
  node.reach(Reach());
  node.memory(130);
  node.run([=](Call& call) {
    const ScaleStack levels(call[mesh], call[filtered]);
    // One tile cannot tell how smooth the levels are on the whole.
    if (call[checks] && !call[mesh].file().tile) check_order_of_levels(levels);
    call.set(stack, levels);
  });
}

void declare_recombine_scales(NodeDeclaration& node) {
  const RecombineOptions defaults;
  node.describe("Puts a mesh together again with each scale of detail weighted.",
                "It does so for shape and for colours (Zhang et al. 2019, Eq. 17 and 18).");
  const auto stack = node.input<ScaleStack>("scales", "The scale stack.");
  const auto region = node.optional_input<Selection>("region", "Only these vertices move.");
  const LimitsPort limits(node);
  const auto numbers = node.required_param<std::vector<double>>(
      "alpha", {.help = "A number or a field for each scale, coarse to fine: 1 keeps it, 0 removes "
                        "it, more boosts it.",
                .symbol = "α",
                .min = -100,
                .max = 100});
  const auto alpha = allow_weight_fields(node, numbers.index);
  const auto feather = node.param("feather", defaults.feather,
                                  {.help = "How far inside the region the change fades in.",
                                   .unit = "mean edge lengths",
                                   .min = 0});
  const OrientedUpdateParams update(node);
  const auto keep_shape =
      node.param("keep_shape", defaults.keep_shape,
                 {.help = "Boost only what is not steep, and add no fold or crossing."});
  const auto noise =
      node.param("noise_share", 0.0,
                 {.help = "From noise_share. Above 0.8, boosting the finest scale gets a warning.",
                  .min = 0,
                  .max = 1});
  const auto mesh = node.output<Mesh>("mesh", "The edited mesh.");
  node.reach([=](const Call& call) { return reach_of_fit(call[update.closeness]); });
  node.memory(60);
  node.run([=](Call& call) {
    const std::vector<ScaleWeight> weights = weights_in(call[alpha], call[stack]);
    call.set(mesh, weigh_scales(call[stack], weights,
                                {.region = call[region],
                                 .feather = call[feather],
                                 .closeness = call[update.closeness],
                                 .iterations = call[update.iterations],
                                 .limits = limits(call),
                                 .keep_shape = call[keep_shape]}));
    if (call[noise] > 0.8 && boosts(weights.back())) {
      call.warnings()(
          "the finest scale is mostly noise, which this boosts too; run `denoise` first, or give "
          "that scale a weight of 1");
    }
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
  const auto all = node.output<std::vector<Mesh>>("all", "Every level, from the base on.");
  node.reach(Reach());
  node.run([=](Call& call) {
    const std::size_t index =
        call[level] < 0 ? call[stack].scale_count() : static_cast<std::size_t>(call[level]);
    if (index > call[stack].scale_count()) {
      throw Error(fmt::format("there is no level {}; they run from 0 to {}", index,
                              call[stack].scale_count()));
    }
    call.set(mesh, call[stack].levels()[index]);
    call.set(all, {call[stack].levels().begin(), call[stack].levels().end()});
  });
}

void declare_scale_band(NodeDeclaration& node) {
  node.describe("Gives the height of one scale of detail, as a field.",
                "It is measured along the normals of the level below, in the file's units. Bumps "
                "are positive, and hollows negative.");
  node.cheap();
  const auto stack = node.input<ScaleStack>("scales", "The scale stack.");
  const auto index = scale_index_param(node);
  const auto heights = node.output<VertexScalars>("heights", "The scale's height at each vertex.");
  node.reach({.rings = 1, .fades = true});
  node.run([=](Call& call) {
    call.set(heights, scale_band(call[stack], static_cast<std::size_t>(call[index])));
  });
}

void declare_replace_band(NodeDeclaration& node) {
  node.describe("Gives one scale of a stack other heights.",
                "The finer scales stay, and ride on the new one.");
  node.cheap();
  const auto stack = node.input<ScaleStack>("scales", "The scale stack.");
  const auto field =
      node.untyped_input("field", {&type_of<VertexScalars>(), &type_of<FaceScalars>()},
                         "The heights, as scale_band gives them.");
  const auto index = scale_index_param(node);
  const auto changed = node.output<ScaleStack>("scales", "The stack with those heights.");
  const auto mesh = node.output<Mesh>("mesh", "Its finest level: the original with the new scale.");
  node.reach({.rings = 1, .fades = true});
  node.run([=](Call& call) {
    const ScaleStack result = replace_band(call[stack], static_cast<std::size_t>(call[index]),
                                           on_vertices_of(call[stack], call[field], "field"));
    call.set(changed, result);
    call.set(mesh, result.levels().back());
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

}  // namespace

void add_scale_nodes(Registry& registry) {
  const std::string family = "Scales";
  registry.add_node(family, "stack_scales", declare_stack_scales);
  registry.add_node(family, "recombine_scales", declare_recombine_scales);
  registry.add_node(family, "scale_level", declare_scale_level);
  registry.add_node(family, "scale_band", declare_scale_band);
  registry.add_node(family, "replace_band", declare_replace_band);
  registry.add_node("Files", "read_scales", declare_read_scales);
  registry.add_node("Files", "write_scales", declare_write_scales);
  registry.add_node("Files", "write_levels", declare_write_levels);
  registry.add_file_nodes<ScaleStack>("read_scales", "write_scales");
  registry.add_opener<ScaleStack>("scale_level");
}

}  // namespace facetflow::internal
