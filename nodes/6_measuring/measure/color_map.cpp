#include "facetflow/nodes/measure/color_map.h"

#include <algorithm>
#include <cmath>
#include <vector>

#include <fmt/format.h>

#include "facetflow/nodes/mesh/connectivity.h"
#include "facetflow/nodes/mesh/file/channels.h"

namespace facetflow::internal {

ColorScale::ColorScale(std::span<const double> values, const ColorEnds& ends)
    : bottom_(ends.bottom.value_or(0)), top_(ends.top.value_or(bottom_ + 1)) {
  std::vector<double> sorted(values.begin(), values.end());
  has_gaps_ = std::erase_if(sorted, [](double value) { return !std::isfinite(value); }) > 0;
  if (sorted.empty()) return;
  const auto percentile = [&](std::ptrdiff_t percent) {
    const auto place = sorted.begin() + std::ssize(sorted) * percent / 100;
    std::ranges::nth_element(sorted, place);
    return *place;
  };
  least_ = std::ranges::min(sorted);
  most_ = std::ranges::max(sorted);
  const double low = percentile(1);
  const double high = percentile(99);
  bottom_ = ends.bottom.value_or(std::min(0.0, least_));
  if (!ends.top) {
    top_ = high > bottom_ ? high : most_;
    if (!ends.bottom && low < top_ && (low < 0 || low > top_ / 2)) bottom_ = low;
  }
  // A field with one value, or with none above the bottom that is given.
  if (!ends.top && !(bottom_ < top_)) top_ = bottom_ < 0 ? 0 : std::max(2 * bottom_, 1.0);
  if (!(bottom_ < top_))
    throw Error(
        fmt::format("the legend would run from {:g} to {:g}; set min below max", bottom_, top_));

  // A sign that only rounding gives does not count.
  const double faint = 1e-6 * std::max(std::abs(bottom_), std::abs(top_));
  if (ends.centers_on_zero && !ends.bottom && bottom_ < -faint &&
      (ends.top ? top_ : most_) > faint) {
    if (!ends.top) top_ = std::max(top_, -bottom_);
    bottom_ = -top_;
  }
  is_centered_ = ends.centers_on_zero && top_ > 0 && bottom_ == -top_;
  if (is_centered_) band_ = ends.band;
}

Rgb ColorScale::operator()(double value) const {
  if (std::isnan(value)) return {150, 150, 150};
  // Five samples of viridis (van der Walt and Smith, CC0).
  static constexpr std::array<Rgb, 5> rising{
      {{68, 1, 84}, {59, 82, 139}, {33, 145, 140}, {94, 201, 98}, {253, 231, 37}}};
  static constexpr std::array<Rgb, 5> centered{
      {{24, 72, 160}, {110, 165, 215}, {244, 244, 244}, {235, 140, 110}, {165, 20, 40}}};
  const std::array<Rgb, 5>& stops = is_centered_ ? centered : rising;
  double share = (value - bottom_) / (top_ - bottom_);
  if (band_ > 0) {
    if (std::abs(value) <= band_) return {120, 190, 120};
    // Beyond the band, colours start where they are plain to see.
    const double beyond = top_ > band_ ? (std::abs(value) - band_) / (top_ - band_) : 1;
    share = 0.5 + std::copysign(0.15 + 0.35 * beyond, value);
  }
  const double place = (share > 0 ? std::min(share, 1.0) : 0) * (rising.size() - 1);
  const std::size_t below = std::min(static_cast<std::size_t>(place), stops.size() - 2);
  Rgb color{};
  for (std::size_t i = 0; i < color.size(); ++i) {
    const double level =
        std::lerp(stops[below][i], stops[below + 1][i], place - static_cast<double>(below));
    color[i] = static_cast<std::uint8_t>(std::lround(level));
  }
  return color;
}

Mesh colored(const Mesh& mesh, const VertexScalars& field, const ColorScale& scale) {
  MeshFile file = mesh.file();
  const std::vector<const Attribute*> old = stored_colors(mesh.file().vertex_attributes);
  constexpr std::array names{"red", "green", "blue"};
  std::erase_if(file.vertex_attributes, [&](const Attribute& attribute) {
    return std::ranges::count(old, attribute.name, &Attribute::name) +
               std::ranges::count(names, attribute.name) >
           0;
  });
  for (std::size_t channel = 0; channel < names.size(); ++channel) {
    Attribute& column = file.vertex_attributes.emplace_back(
        Attribute{.name = names[channel], .type = ScalarType::uint8});
    for (const Index vertex : mesh.connectivity().numbering->vertices) {
      column.push_back(scale(vertex != no_index ? field[vertex] : 0)[channel]);
    }
  }
  return mesh.with_file(std::move(file));
}

}  // namespace facetflow::internal
