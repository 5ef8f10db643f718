#include "facetflow/framework/support/files.h"
#include "facetflow/nodes/families.h"
#include "facetflow/nodes/render/render.h"

namespace facetflow::internal {
namespace {

/// Draws a mesh with whichever kind of field it is given.
struct Painter {
  const Mesh& mesh;
  const Mesh& framed;
  View view;
  double max;

  Image operator()(std::monostate /*none*/) const {
    return render(mesh, framed, view, own_colors(mesh));
  }

  Image operator()(const Selection& selection) const {
    return render_selection(mesh, framed, view, selection);
  }

  template <class Domain>
  Image operator()(const Field<Domain, double>& field) const {
    return render_field(mesh, framed, view, field, max);
  }
};

void declare_render(NodeDeclaration& node) {
  const View defaults;
  node.describe("Writes a flat-shaded picture of a mesh, with no need for a display.",
                "It shows the mesh's own colours, a selection, or a field with a legend below.");
  const auto mesh = node.input<Mesh>("mesh", "The mesh.");
  const auto field = node.optional_any_input<FaceScalars, VertexScalars, Selection>(
      "field", "What to colour it by.");
  const auto frame = node.optional_input<Mesh>(
      "frame", "A mesh to fit the view to instead, so that pictures match.");
  const auto path =
      node.required_param<OutputFile>("path", {.help = "The picture.", .extensions = {".png"}});
  const auto width =
      node.param("width", defaults.width, {.help = "In pixels.", .min = 16, .max = 8192});
  const auto height =
      node.param("height", defaults.height,
                 {.help = "In pixels, without the legend.", .min = 16, .max = 8192});
  const auto z_up =
      node.choice<bool>("up", {{"z", true}, {"y", false}}, {.help = "The axis that points up."});
  const auto azimuth =
      node.param("azimuth", defaults.azimuth,
                 {.help = "How far the camera is to the right.", .unit = "degrees"});
  const auto elevation =
      node.param("elevation", defaults.elevation,
                 {.help = "How far it is above.", .unit = "degrees", .min = -90, .max = 90});
  const auto zoom = node.param("zoom", defaults.zoom,
                               {.help = "At 1 the mesh just fits.", .above = 0, .max = 1e6});
  const auto center = node.param<std::vector<double>>(
      "center", {0, 0},
      {.help = "What to zoom in on: right and up, across the unzoomed picture.",
       .min = -1,
       .max = 1,
       .length = 2});
  const auto max = node.param(
      "max", 0.0, {.help = "The value shown as yellow; 0 for the 99th percentile.", .min = 0});
  const auto wireframe = node.param("wireframe", false, {.help = "Whether to draw the edges."});
  node.run([=](Call& call) {
    const Mesh framed = call[frame].value_or(call[mesh]);
    const View view{call[width], call[height],    call[z_up],      call[azimuth],  call[elevation],
                    call[zoom],  call[center][0], call[center][1], call[wireframe]};
    write_file(call[path].path,
               encode_png(std::visit(Painter{call[mesh], framed, view, call[max]}, call[field])));
  });
}

}  // namespace

void add_render_nodes(Registry& registry) {
  registry.add_node("Files", "render", declare_render);
}

}  // namespace facetflow::internal
