#include "facetflow/nodes/families.h"
#include "facetflow/nodes/scales/coating_plan.h"

namespace facetflow::internal {
namespace {

Choice<Correspondence> correspondence_param(NodeDeclaration& node) {
  return node.choice<Correspondence>("correspondence",
                                     {{"aligned", Correspondence::aligned},
                                      {"closest", Correspondence::closest},
                                      {"uv", Correspondence::uv}},
                                     {.help = "Match the closest points after aligning the two, or "
                                              "as they lie; or equal texture coordinates."});
}

void declare_plan_coating(NodeDeclaration& node) {
  node.describe("Finds the width of the detail to move from one mesh to another.",
                "If the target is a smoother copy of the source, it is the width that the target "
                "lacks. Otherwise it is a twentieth of the root of the source's area.");
  const auto mesh = node.input<Mesh>("mesh", "The target.");
  const auto source = node.input<Mesh>("source", "The mesh with the detail.");
  const auto given = node.optional_param<double>(
      "size", {.help = "The width of the source's detail that moves. Without it, one is found.",
               .unit = "the source's units",
               .above = 0});
  const auto correspondence = correspondence_param(node);
  const auto size = node.output<double>("size", "That width, on the source.");
  const auto target_size = node.output<double>("target_size", "The same on the target.");
  const auto edge_length =
      node.output<double>("edge_length", "What the target needs to show that detail.");
  const auto is_coarse = node.output<bool>("is_coarse", "Whether its own edges are longer.");
  node.run([=](Call& call) {
    const CoatingPlan plan(call[mesh], call[source], call[correspondence], call[given]);
    call.set(size, plan.size);
    call.set(target_size, plan.target_size);
    call.set(edge_length, plan.edge_length);
    call.set(is_coarse, typical_edge_length(call[mesh]) > 1.25 * plan.edge_length);
  });
}

void declare_apply_coating(NodeDeclaration& node) {
  const CoatingOptions defaults;
  node.describe("Puts one mesh's detail on another.",
                "The two may differ in connectivity, density, size and pose. The detail is the "
                "difference of Laplacian coordinates, or with `size` a height along the normal.");
  const auto mesh = node.input<Mesh>("mesh", "The target.");
  const auto source = node.input<Mesh>("source", "The mesh with the detail.");
  const auto source_base =
      node.input<Mesh>("source_base", "The source with that detail filtered away.");
  const auto correspondence = correspondence_param(node);
  const auto strength = node.param("strength", defaults.strength,
                                   {.help = "A factor on the detail.", .min = -100, .max = 100});
  const auto size = node.optional_param<double>(
      "size",
      {.help = "The width that was filtered away.", .unit = "the source's units", .above = 0});
  const auto coated = node.output<Mesh>("mesh", "The target with the detail added.");
  node.memory(100);
  node.run([=](Call& call) {
    call.set(coated, transfer_coating(call[mesh], call[source], call[source_base],
                                      {.correspondence = call[correspondence],
                                       .strength = call[strength],
                                       .warn = call.warnings(),
                                       .size = call[size]}));
  });
}

}  // namespace

void add_coating_nodes(Registry& registry) {
  registry.add_node("Scales", "plan_coating", declare_plan_coating);
  registry.add_node("Scales", "apply_coating", declare_apply_coating);
}

}  // namespace facetflow::internal
