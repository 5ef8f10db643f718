#include "facetflow/nodes/measure/color_map.h"

#include <algorithm>
#include <cmath>
#include <vector>

#include "facetflow/nodes/mesh/connectivity.h"
#include "facetflow/nodes/mesh/file/channels.h"

namespace facetflow::internal {

ColorScale::ColorScale(std::span<const double> values, double top) : top_(top) {
  std::vector<double> sorted(values.begin(), values.end());
  std::erase_if(sorted, [](double value) { return !std::isfinite(value); });
  if (sorted.empty()) return;
  bottom_ = std::min(0.0, std::ranges::min(sorted));
  if (top_ != 0) return;
  const auto percentile = sorted.begin() + std::ssize(sorted) * 99 / 100;
  std::ranges::nth_element(sorted, percentile);
  top_ = *percentile > bottom_ ? *percentile : std::ranges::max(sorted);
  const auto first_percentile = sorted.begin() + std::ssize(sorted) / 100;
  std::ranges::nth_element(sorted, first_percentile);
  const double low = *first_percentile;
  if (low < top_ && (low < 0 || low > top_ / 2)) bottom_ = low;
}

Rgb ColorScale::operator()(double value) const {
  if (std::isnan(value)) return {150, 150, 150};
  // Five samples of viridis (van der Walt and Smith, CC0).
  constexpr std::array<Rgb, 5> stops{
      {{68, 1, 84}, {59, 82, 139}, {33, 145, 140}, {94, 201, 98}, {253, 231, 37}}};
  const double share = (value - bottom_) / (top_ - bottom_);
  const double place = (share > 0 ? std::min(share, 1.0) : 0) * (stops.size() - 1);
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
  const std::vector<const Attribute*> old = Colors(mesh.file().vertex_attributes).columns();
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
