#include "facetflow/nodes/render/figure.h"

#include <numbers>

#include "facetflow/nodes/mesh/file/mesh_file.h"

namespace facetflow::internal {
namespace {

/// One for each panel, all at the scale of the one that needs the most room.
std::vector<Camera> cameras_of(const Figure& figure, const View& cell) {
  std::vector<Camera> cameras;
  for (const Figure::Panel& panel : figure.panels) {
    View own = cell;
    own.azimuth += panel.turn;
    own.elevation = panel.elevation.value_or(cell.elevation);
    cameras.emplace_back(figure.framed, own);
    cameras.front().widen_to(cameras.back());
  }
  for (Camera& camera : cameras) camera.widen_to(cameras.front());
  return cameras;
}

void draw_ring(Canvas& canvas, double x, double y, double radius) {
  const int dots = static_cast<int>(12 * radius);
  for (int dot = 0; dot < dots; ++dot) {
    const double angle = 2 * std::numbers::pi * dot / dots;
    canvas.fill(x + radius * std::cos(angle) - 1.5, y + radius * std::sin(angle) - 1.5, 3, 3,
                canvas.ink());
  }
}

}  // namespace

void Figure::show_six_sides() {
  const Panel model = panels.front();
  const auto side = [&](const char* label, double turn, double elevation) {
    return Panel{model.mesh, model.paint, label, turn, elevation};
  };
  panels = {side("front", 0, 0),  side("right", 90, 0), side("top", 0, 90),
            side("back", 180, 0), side("left", -90, 0), side("bottom", 0, -90)};
  rows = 2;
}

Image Figure::draw() const {
  const auto width = static_cast<std::size_t>(view.width);
  const auto height = static_cast<std::size_t>(view.height);
  const std::size_t columns = (panels.size() + rows - 1) / rows;
  const double line = std::max(std::sqrt(view.width * view.height) / 42, 11.0);
  const bool has_labels =
      std::ranges::any_of(panels, [](const Panel& panel) { return !panel.label.empty(); });
  View cell = view;
  cell.width = std::max(view.width / static_cast<int>(columns), 1);
  cell.height = std::max(
      view.height / static_cast<int>(rows) - static_cast<int>(has_labels ? 1.5 * line : 0), 1);

  const double strip = legend || scale_bar_unit ? Strip::height * line : 0;
  Canvas canvas(width, height + static_cast<std::size_t>(strip), background);
  const std::vector<Camera> cameras = cameras_of(*this, cell);
  bool is_blank = true;
  for (std::size_t i = 0; i < panels.size(); ++i) {
    const std::size_t left = i % columns * width / columns;
    const std::size_t top = i / columns * height / rows;
    const Image picture = render(panels[i].mesh, cameras[i], style, panels[i].paint);
    is_blank = is_blank && std::ranges::count(picture.bytes, 0) == std::ssize(picture.bytes);
    canvas.place(picture, left, top);
    if (ring) {
      const Point pixel = cameras[i].pixel_of(cameras[i].place_of(*ring));
      draw_ring(canvas, static_cast<double>(left) + pixel.x, static_cast<double>(top) + pixel.y,
                line);
    }
    if (panels[i].label.empty()) continue;
    canvas.write(panels[i].label, {static_cast<double>(left) + cell.width / 2.0,
                                   static_cast<double>(top) + cell.height + 0.1 * line, line, 0.5,
                                   0.96 * cell.width});
  }
  if (is_blank && warn) warn("no face is in view; see view, zoom, center and frame");
  Strip rest{0, static_cast<double>(height), static_cast<double>(width), line};
  if (legend) {
    Strip own = rest;
    if (scale_bar_unit) own.width *= 0.74;
    draw_legend(canvas, own, *legend);
    rest.left += own.width;
    rest.width -= own.width;
  }
  if (scale_bar_unit) draw_scale_bar(canvas, rest, cameras.front().pixel_length(), *scale_bar_unit);
  return std::move(canvas).take();
}

Image snapshot(const Mesh& mesh, const Mesh& framed, const View& view, const Style& style) {
  Paint paint;
  try {
    paint = own_paint(mesh);
  } catch (const Error&) {
    paint = plain_paint();
  }
  return Figure{.panels = {{mesh, paint}}, .framed = framed, .view = view, .style = style}.draw();
}

std::string length_unit_of(const Mesh& mesh) {
  const LengthUnit* unit = find_unit(mesh.file().frame.unit);
  return std::string(unit != nullptr ? unit->symbol : "units");
}

}  // namespace facetflow::internal
