#include "facetflow/nodes/families.h"
#include "facetflow/nodes/sd/scale_list.h"
#include "facetflow/nodes/sd/sd_params.h"
#include "facetflow/nodes/sd/sizes.h"
#include "facetflow/nodes/texture/colors.h"
#include "facetflow/nodes/texture/sample_parts.h"

namespace facetflow::internal {
namespace {

constexpr const char* texel_unit = "mean surface distances between adjacent texels or vertices";

auto source_param(NodeDeclaration& node) {
  return node.choice<ColorSource>("source",
                                  {{"auto", ColorSource::automatic},
                                   {"texture", ColorSource::texture},
                                   {"vertices", ColorSource::vertices}},
                                  {.help = "Which colours to take. `auto` prefers textures."});
}

void declare_sample_colors(NodeDeclaration& node) {
  node.describe("Finds where on the surface each texel or vertex colour lies.");
  node.cheap();
  const auto mesh = node.input<Mesh>("mesh", "A mesh with textures or vertex colours.");
  const auto source = source_param(node);
  const auto samples = node.output<ColorSamples>("samples", "Their positions and areas.");
  const auto colors = node.output<SampleColors>("colors", "From 0 to 1.");
  node.run([=](Call& call) {
    const ColorSamples result(call[mesh], call[source]);
    call.set(samples, result);
    call.set(colors, result.colors());
  });
}

void declare_sample_neighborhood(NodeDeclaration& node) {
  node.describe("Finds the colour samples within 3η of each, by their places on the surface.");
  node.cheap();
  const auto samples = node.input<ColorSamples>("samples", "From sample_colors.");
  const auto eta = SdParams::eta_param(node, default_color_options.eta, texel_unit);
  const auto result = node.output<Neighborhood>("neighborhood", "Each sample's neighbours.");
  node.run([=](Call& call) { call.set(result, sample_neighborhood(call[samples], call[eta])); });
}

void declare_sample_image(NodeDeclaration& node) {
  node.describe("Reads an image that is laid out like the textures, for use as guidance.");
  node.cheap();
  const auto samples = node.input<ColorSamples>("samples", "From sample_colors.");
  const auto path = node.input_file("path", "A PNG, JPEG or TIFF image of any size.");
  const auto colors = node.output<SampleColors>("colors", "Its colour at each sample.");
  node.run([=](Call& call) { call.set(colors, sample_image(call[samples], call[path].path)); });
}

void declare_filter_colors(NodeDeclaration& node) {
  node.describe(
      "Removes detail of one size from colours, and keeps their edges.",
      "This is the static/dynamic filter on the surface (Zhang et al. 2019, Section 3.2).");
  node.cheap();  // The painted image is far smaller, and is stored instead.
  const auto samples = node.input<ColorSamples>("samples", "From sample_colors.");
  const auto neighborhood =
      node.input<Neighborhood>("neighborhood", "From sample_neighborhood, which sets η.");
  const auto colors = node.input<SampleColors>("colors", "What to filter.");
  const auto guidance =
      node.optional_input<SampleColors>("guidance", "The static guidance; the colours by default.");
  const SdParams params(node, default_color_options, texel_unit);
  const auto iterations = node.param("max_iterations", default_color_options.max_iterations,
                                     {.help = "The most iterations.", .min = 0});
  const auto filtered = node.output<SampleColors>("colors", "The filtered colours.");
  node.run([=](Call& call) {
    SdOptions options = params.options(call);
    options.max_iterations = call[iterations];
    call.set(filtered, filter_colors(call[samples], call[neighborhood], call[colors],
                                     call[guidance].value_or(call[colors]), options));
  });
}

void declare_filter_colors_by_size(NodeDeclaration& node) {
  node.describe("Removes detail up to a width from colours, and keeps their edges.",
                "Time and memory do not depend on the width.");
  node.cheap();  // As filter_colors is.
  const auto samples = node.input<ColorSamples>("samples", "From sample_colors.");
  const auto colors = node.input<SampleColors>("colors", "What to filter.");
  const auto size = size_param(node);
  const auto filtered = node.output<SampleColors>("colors", "The filtered colours.");
  node.run([=](Call& call) {
    call.set(filtered,
             filter_colors_by_size(call[samples], call[colors], call[size], call.warnings()));
  });
}

void declare_spread_color_sizes(NodeDeclaration& node) {
  node.describe("Spreads widths from the distance between colour samples to the size of the mesh.");
  node.cheap();
  const auto samples = node.input<ColorSamples>("samples", "From sample_colors.");
  const auto count = count_param(node);
  const auto sizes = node.output<std::vector<double>>(
      "sizes", "At equal ratios, coarse to fine, in the file's units.");
  node.run([=](Call& call) {
    call.set(sizes, Extent::of(call[samples].parts().samples).spread(call[count]));
  });
}

void declare_list_color_scales(NodeDeclaration& node) {
  node.describe("Turns the settings of a decomposition of colours into its scales, in order.");
  node.cheap();
  const auto mesh = node.input<Mesh>("mesh", "A mesh with textures or vertex colours.");
  const auto source = source_param(node);
  const ScaleListPorts ports(node);
  node.run([=](Call& call) {
    ports.run(call, [&](int count) {
      return Extent::of(ColorSamples(call[mesh], call[source]).parts().samples).spread(count);
    });
  });
}

void declare_paint_colors(NodeDeclaration& node) {
  node.describe("Puts colours back into the textures or vertices that they were sampled from.",
                "Textures become PNG images, with the borders of their charts padded.");
  const auto samples = node.input<ColorSamples>("samples", "From sample_colors.");
  const auto colors = node.input<SampleColors>("colors", "The new colours.");
  const auto mesh = node.output<Mesh>("mesh", "The sampled mesh with those colours.");
  node.run([=](Call& call) {
    call.set(mesh, paint_colors(call[samples], call[colors], call.warnings()));
  });
}

void declare_restore_jpeg(NodeDeclaration& node) {
  node.describe("Makes JPEG images again of the filtered textures that were JPEG.");
  node.cheap();
  const auto mesh = node.input<Mesh>("mesh", "A mesh with filtered textures.");
  const auto wanted = node.param(
      "keep_jpeg", true,
      {.help = "A JPEG texture stays one. Otherwise it becomes a PNG, which loses nothing more."});
  const auto quality = node.param("jpeg_quality", default_jpeg_quality,
                                  {.help = "The quality of those images.", .min = 1, .max = 100});
  const auto result = node.output<Mesh>("mesh", "The mesh with those images.");
  node.run([=](Call& call) {
    call.set(result, call[wanted] ? restore_jpeg(call[mesh], call[quality]) : call[mesh]);
  });
}

}  // namespace

void add_texture_nodes(Registry& registry) {
  const std::string family = "Colours";
  registry.add_node(family, "sample_colors", declare_sample_colors);
  registry.add_node(family, "sample_neighborhood", declare_sample_neighborhood);
  registry.add_node(family, "sample_image", declare_sample_image);
  registry.add_node(family, "filter_colors", declare_filter_colors);
  registry.add_node(family, "filter_colors_by_size", declare_filter_colors_by_size);
  registry.add_node(family, "spread_color_sizes", declare_spread_color_sizes);
  registry.add_node(family, "list_color_scales", declare_list_color_scales);
  registry.add_node(family, "paint_colors", declare_paint_colors);
  registry.add_node(family, "restore_jpeg", declare_restore_jpeg);
}

}  // namespace facetflow::internal
