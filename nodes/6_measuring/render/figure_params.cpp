#include "facetflow/nodes/render/figure_params.h"

#include "facetflow/framework/support/files.h"

namespace facetflow::internal {
namespace {

std::vector<std::pair<std::string, FigureParams::Side>> named_sides(bool with_six) {
  std::vector<std::pair<std::string, FigureParams::Side>> sides{
      {"oblique", {View().azimuth, View().elevation}},
      {"front", {0, 0}},
      {"back", {180, 0}},
      {"left", {-90, 0}},
      {"right", {90, 0}},
      {"top", {0, 90}},
      {"bottom", {0, -90}}};
  if (with_six) sides.push_back({"six", {0, 0, true}});
  return sides;
}

constexpr const char* no_scale_in_perspective =
    "a scale bar would not hold in perspective, where near things look larger";
constexpr const char* no_elevation_for_six = "six views have their own elevations";

}  // namespace

FigureParams::FigureParams(NodeDeclaration& node, const View& size, bool is_of_one_mesh)
    : frame_(node.optional_input<Mesh>(
          "frame", "A mesh to fit the view to instead, so that pictures match.")),
      path_(node.required_param<OutputFile>("path",
                                            {.help = "The picture.", .extensions = {".png"}})),
      width_(node.param("width", size.width, {.help = "In pixels.", .min = 16, .max = 8192})),
      height_(node.param(
          "height", size.height,
          {.help = "In pixels, without the legend and the scale bar.", .min = 16, .max = 8192})),
      up_(node.param<std::string>(
          "up", "auto",
          {.help = "The axis that points up. `auto` takes the format's, or else guesses.",
           .choices = {UpAxis::settings.begin(), UpAxis::settings.end()}})),
      side_(node.choice<Side>("view", named_sides(is_of_one_mesh),
                              {.help = "The side that is seen. `oblique` is from 30° to the right "
                                       "of the front and 25° above."})),
      azimuth_(node.optional_param<double>(
          "azimuth", {.help = "How far the camera is to the right, in place of the view's own.",
                      .unit = "degrees"})),
      elevation_(node.optional_param<double>(
          "elevation",
          {.help = "How far it is above, likewise.", .unit = "degrees", .min = -90, .max = 90})),
      zoom_(node.param("zoom", size.zoom,
                       {.help = "At 1 the mesh just fits.", .above = 0, .max = 1e6})),
      center_(node.param<std::vector<double>>(
          "center", {0, 0},
          {.help = "What to zoom in on: right and up, across the unzoomed picture.",
           .min = -1,
           .max = 1,
           .length = 2})),
      perspective_(node.choice<bool>(
          "projection", {{"orthographic", false}, {"perspective", true}},
          {.help = "In an orthographic picture, lengths do not depend on the distance."})),
      smooth_(node.choice<bool>(
          "shading", {{"smooth", true}, {"flat", false}},
          {.help = "`smooth` keeps only sharp edges, and `flat` shows each face."})),
      light_azimuth_(
          node.param("light_azimuth", Style().light_azimuth,
                     {.help = "Where the lamp is, clockwise from the top of the picture.",
                      .unit = "degrees"})),
      light_elevation_(
          node.param("light_elevation", Style().light_elevation,
                     {.help = "How far it is out of the picture's plane. About 10 is raking light.",
                      .unit = "degrees",
                      .min = 0,
                      .max = 90})),
      shadows_(node.param("shadows", Style().shadows, {.help = "Whether the lamp casts shadows."})),
      occlusion_(node.param("occlusion", Style().occlusion,
                            {.help = "Whether hollows are darker (ambient occlusion)."})),
      own_colors_(node.choice<bool>(
          "colors", {{"own", true}, {"plain", false}},
          {.help = "The mesh's textures and colours, or one grey that shows only its shape."})),
      wireframe_(node.param("wireframe", false, {.help = "Whether to draw the edges."})),
      antialiasing_(
          node.param("antialiasing", Style().antialiasing,
                     {.help = "Samples along each side of a pixel.", .min = 1, .max = 6})),
      background_(node.choice<std::optional<Rgb>>(
          "background",
          {{"white", Rgb{255, 255, 255}}, {"black", Rgb{0, 0, 0}}, {"transparent", std::nullopt}},
          {.help = "What lies behind the mesh."})),
      scale_bar_(node.param("scale_bar", false, {.help = "Whether to add a scale bar below."})),
      length_unit_(node.optional_param<std::string>(
          "length_unit",
          {.help = "What the scale bar calls the file's unit, such as mm. glTF and 3MF say it."})),
      up_axis_(node.output<std::string>("up_axis", "The axis that points up, and why.")) {
  node.check([params = *this](Checking& use) {
    const auto is = [&](std::size_t input, std::string_view text) {
      return use.inputs[input].constant && to_text(use.inputs[input].constant) == text;
    };
    if (is(params.scale_bar_.index, "true") && is(params.perspective_.index, "perspective"))
      throw InputMistake(params.scale_bar_.index, no_scale_in_perspective, "leave out one of them");
    if (is(params.side_.index, "six") && use.inputs[params.elevation_.index].type != nullptr)
      throw InputMistake(params.elevation_.index, no_elevation_for_six, "leave out 'elevation'");
  });
}

Paint FigureParams::paint(const Call& call, const Mesh& mesh) const {
  return call[own_colors_] ? own_paint(mesh) : plain_paint();
}

void FigureParams::write(Call& call, Figure figure) const {
  const Side side = call[side_];
  // The check cannot see the values that a loop or a node gives.
  if (call[scale_bar_] && call[perspective_]) throw Error(no_scale_in_perspective);
  if (side.is_six && call[elevation_]) throw Error(no_elevation_for_six);
  figure.framed = call[frame_].value_or(figure.framed);
  figure.view = {.width = call[width_],
                 .height = call[height_],
                 .up = UpAxis::of(figure.framed, call[up_]),
                 .azimuth = call[azimuth_].value_or(side.azimuth),
                 .elevation = call[elevation_].value_or(side.elevation),
                 .zoom = call[zoom_],
                 .pan_x = call[center_][0],
                 .pan_y = call[center_][1],
                 .perspective = call[perspective_]};
  figure.style = {.smooth = call[smooth_],
                  .light_azimuth = call[light_azimuth_],
                  .light_elevation = call[light_elevation_],
                  .shadows = call[shadows_],
                  .occlusion = call[occlusion_],
                  .wireframe = call[wireframe_],
                  .antialiasing = call[antialiasing_]};
  figure.warn = call.warnings();
  figure.background = call[background_];
  if (call[scale_bar_])
    figure.scale_bar_unit = call[length_unit_].value_or(length_unit_of(figure.framed));
  if (side.is_six) figure.show_six_sides();
  write_file(call[path_].path, encode_png(figure.draw()));
  call.set(up_axis_, figure.view.up.in_words());
}

}  // namespace facetflow::internal
