#pragma once

#include <algorithm>
#include <cstddef>
#include <utility>

#include "facetflow/nodes/numerics/vec3.h"

namespace facetflow::internal {

/// The rows of a grid from `top` to before `bottom`. A cell's middle is at its number plus a half.
struct GridRows {
  std::size_t width;
  std::size_t top;
  std::size_t bottom;
};

/// The first cell from `low` to `high` whose middle is not before `place`.
[[gnu::always_inline]] inline std::size_t cell_from(double place, std::size_t low,
                                                    std::size_t high) {
  const double clamped =
      std::clamp(place - 0.5, static_cast<double>(low), static_cast<double>(high));
  const auto whole = static_cast<std::ptrdiff_t>(clamped);
  return static_cast<std::size_t>(whole) + (static_cast<double>(whole) < clamped ? 1 : 0);
}

/// Calls `plot(x, y, z)` for each cell whose middle lies in a triangle. Two triangles that share a
/// side leave no gap along it, and the time follows the cells that are covered.
template <class Plot>
void scan_triangle(Point a, Point b, Point c, const GridRows& rows, const Plot& plot) {
  const std::size_t first = cell_from(std::min({a.y, b.y, c.y}), rows.top, rows.bottom);
  const std::size_t end = cell_from(std::max({a.y, b.y, c.y}), rows.top, rows.bottom);
  if (first == end || cell_from(std::min({a.x, b.x, c.x}), 0, rows.width) ==
                          cell_from(std::max({a.x, b.x, c.x}), 0, rows.width))
    return;
  if (b.y < a.y) std::swap(a, b);
  if (c.y < b.y) std::swap(b, c);
  if (b.y < a.y) std::swap(a, b);
  for (std::size_t y = first; y < end; ++y) {
    const double level = static_cast<double>(y) + 0.5;
    const auto crossing = [level](const Point& from, const Point& to) {
      return from + (level - from.y) / (to.y - from.y) * (to - from);
    };
    Point left = crossing(a, c);
    Point right = level < b.y ? crossing(a, b) : crossing(b, c);
    if (right.x < left.x) std::swap(left, right);
    const double slope = (right.z - left.z) / (right.x - left.x);
    const std::size_t last = cell_from(right.x, 0, rows.width);
    for (std::size_t x = cell_from(left.x, 0, rows.width); x < last; ++x)
      plot(x, y, left.z + slope * (static_cast<double>(x) + 0.5 - left.x));
  }
}

}  // namespace facetflow::internal
