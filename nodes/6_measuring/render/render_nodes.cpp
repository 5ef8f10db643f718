#include <fmt/format.h>

#include "facetflow/framework/support/text.h"
#include "facetflow/nodes/families.h"
#include "facetflow/nodes/mesh/attributes.h"
#include "facetflow/nodes/render/figure_params.h"

namespace facetflow::internal {
namespace {

void declare_render(NodeDeclaration& node) {
  node.describe("Writes a picture of a mesh, with no need for a display.",
                "It shows the mesh's own colours, a selection, or a field with a legend below.");
  const auto mesh = node.input<Mesh>("mesh", "The mesh.");
  const auto field = node.optional_any_input<FaceScalars, VertexScalars, Selection>(
      "field", "What to colour it by.");
  const FigureParams params(node, View(), true);
  const auto property = node.optional_param<std::string>(
      "property", {.help = "A property of the file to colour it by, in place of `field`."});
  const auto max = node.optional_param<double>(
      "max",
      {.help = "The top of the legend. Without it, or at 0 without `min`, the 99th percentile."});
  const auto min = node.optional_param<double>(
      "min", {.help = "Its bottom. Without it, a field with both signs is centred on zero."});
  const auto name = node.optional_param<std::string>(
      "legend", {.help = "What the legend calls the field; by default, its own name."});
  node.defaults_to_name_of(name.index, field.index);
  const auto unit = node.optional_param<std::string>("unit", {.help = "The field's unit."});
  node.memory(90);
  node.run([=](Call& call) {
    auto shown = call[field];
    if (const auto own = call[property]) {
      if (shown.index() > 0) throw Error("'property' takes the place of 'field'; give only one");
      const On on = domain_of_attribute(call[mesh], *own);
      Buffer<double> values = attribute_values(call[mesh], on, *own);
      if (on == On::faces) {
        shown = call[mesh].field<Face>(std::move(values));
      } else {
        shown = call[mesh].field<Vertex>(std::move(values));
      }
    }
    const ColorEnds ends{call[min] ? call[max] : unless_zero(call[max].value_or(0)), call[min]};
    Figure figure{.framed = call[mesh]};
    const auto paint_by = [&]<class Shown>(const Shown& values) {
      if constexpr (std::is_same_v<Shown, std::monostate>) {
        return params.paint(call, call[mesh]);
      } else if constexpr (std::is_same_v<Shown, Selection>) {
        return paint_of(call[mesh], values);
      } else {
        figure.legend = {ColorScale(values.values(), ends),
                         call[name].value_or(call[property].value_or("")), call[unit].value_or("")};
        return paint_of(call[mesh], values, figure.legend->scale);
      }
    };
    figure.panels = {{call[mesh], std::visit(paint_by, shown)}};
    params.write(call, figure);
  });
}

void declare_render_row(NodeDeclaration& node) {
  node.describe("Writes a picture of several meshes side by side.",
                "All have the view that fits the first.");
  const auto meshes = node.input<std::vector<Mesh>>("meshes", "From left to right.");
  const FigureParams params(node, {.width = 1600, .height = 500}, false);
  const auto labels = node.optional_param<std::vector<std::string>>(
      "labels", {.help = "What to write below each."});
  node.run([=](Call& call) {
    const std::vector<Mesh> all = call[meshes];
    const auto words = call[labels].value_or(std::vector<std::string>(all.size()));
    if (all.empty()) throw Error("there are no meshes to show");
    if (words.size() != all.size()) {
      throw Error(fmt::format("'labels' has {}, but 'meshes' has {}",
                              count_of(words.size(), "entry", "entries"), all.size()));
    }
    Figure figure{.framed = all.front()};
    for (std::size_t i = 0; i < all.size(); ++i)
      figure.panels.push_back({all[i], params.paint(call, all[i]), words[i]});
    params.write(call, figure);
  });
}

}  // namespace

void add_render_nodes(Registry& registry) {
  registry.add_node("Files", "render", declare_render);
  registry.add_node("Files", "render_row", declare_render_row);
}

}  // namespace facetflow::internal
