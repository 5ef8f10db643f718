#include <algorithm>

#include <fmt/format.h>

#include "facetflow/nodes/io/three_mf/properties.h"

namespace facetflow::internal::three_mf {

namespace {

Rgba packed(const Colors& colors, std::size_t row) {
  Rgba result = 0;
  for (std::size_t k = 0; k < 4; ++k) result = result << 8U | colors.byte(row, k);
  return result;
}

}  // namespace

Palette::Palette(const MeshFile& file)
    : of_vertices_(file.vertex_attributes), of_faces_(file.face_attributes) {}

std::optional<std::array<Rgba, 3>> Palette::colors_at(std::size_t face,
                                                      const Triangle& corners) const {
  if (of_vertices_ &&
      std::ranges::all_of(corners, [&](Index row) { return of_vertices_.has(row); })) {
    return std::array{packed(of_vertices_, corners[0]), packed(of_vertices_, corners[1]),
                      packed(of_vertices_, corners[2])};
  }
  const std::optional<Rgba> own = face_color(face);
  return own ? std::optional(std::array{*own, *own, *own}) : std::nullopt;
}

std::optional<Rgba> Palette::face_color(std::size_t face) const {
  return of_faces_ && of_faces_.has(face) ? std::optional(packed(of_faces_, face)) : std::nullopt;
}

Index Palette::index_of(Rgba color) {
  const auto [entry, is_new] = indices_.emplace(color, static_cast<Index>(colors_.size()));
  if (is_new) colors_.push_back(color);
  return entry->second;
}

std::string Palette::xml(std::size_t id, std::string_view prefix) const {
  if (colors_.empty()) return "";
  std::string text = fmt::format("<{}:colorgroup id=\"{}\">\n", prefix, id);
  for (const Rgba color : colors_)
    text += fmt::format("<{}:color color=\"{}\"/>\n", prefix, color_text(color));
  return text + fmt::format("</{}:colorgroup>\n", prefix);
}

Rgba rgba_of(const Point& color) {
  Rgba result = 0;
  for (const double level : {color.x, color.y, color.z, 1.0})
    result = result << 8U | static_cast<Rgba>(std::lround(255 * std::clamp(level, 0.0, 1.0)));
  return result;
}

std::string color_text(Rgba color) {
  return fmt::format("#{:08X}", color).substr(0, (color & 0xFFU) == 0xFF ? 7 : 9);
}

}  // namespace facetflow::internal::three_mf
