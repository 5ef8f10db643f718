#include <algorithm>
#include <map>
#include <numbers>
#include <vector>

#include "facetflow/framework/parallel.h"
#include "facetflow/nodes/shapes/resolution.h"

namespace facetflow {
namespace {

struct Bump {
  double u;
  double v;
  std::size_t size;  ///< 0 for large, 2 for small.
};

double bump_height(double u, double v, const BumpHeights& heights) {
  constexpr std::array radii{0.3, 0.14, 0.06};
  constexpr std::array usual_heights{0.1, 0.055, 0.03};
  // One of each quarter-turn family; the side repeats them four times.
  constexpr std::array<Bump, 5> bumps{
      {{0, 0, 0}, {0.56, 0.56, 1}, {0.56, 0, 2}, {0.76, 0.2, 2}, {0.2, 0.76, 2}}};
  for (const Bump& bump : bumps) {
    const double distance =
        std::hypot(std::abs(u) - bump.u, std::abs(v) - bump.v) / radii[bump.size];
    const double turned = std::hypot(std::abs(v) - bump.u, std::abs(u) - bump.v) / radii[bump.size];
    const double nearest = std::min(distance, turned);
    if (nearest < 1) {
      return heights[bump.size] * usual_heights[bump.size] *
             (1 + std::cos(std::numbers::pi * nearest)) / 2;
    }
  }
  return 0;
}

/// Adds the triangles of a grid of `cells` by `cells` squares, whose vertices `vertex_at` numbers.
void add_grid(int cells, const auto& vertex_at, std::vector<Triangle>& triangles) {
  std::vector<Index> below;
  for (int j = 0; j <= cells; ++j) {
    check_cancelled();
    std::vector<Index> row;
    for (int i = 0; i <= cells; ++i) row.push_back(vertex_at(i, j));
    for (std::size_t i = 0; i + 1 < below.size(); ++i) {
      triangles.push_back({below[i], below[i + 1], row[i + 1]});
      triangles.push_back({below[i], row[i + 1], row[i]});
    }
    below = std::move(row);
  }
}

double coordinate(int step, int cells) {
  return static_cast<double>(2 * step - cells) / cells;
}

}  // namespace

Mesh make_plane(int resolution) {
  internal::check_resolution(resolution);
  internal::check_room(2.0 * resolution * resolution, "lower the resolution");
  std::vector<Point> points;
  std::vector<Triangle> triangles;
  const auto vertex_at = [&](int i, int j) {
    points.push_back({coordinate(i, resolution), coordinate(j, resolution), 0});
    return static_cast<Index>(points.size() - 1);
  };
  add_grid(resolution, vertex_at, triangles);
  return {points, triangles};
}

Mesh make_cube(int resolution) {
  return make_bumpy_cube(resolution, {0, 0, 0});
}

Mesh make_bumpy_cube(int resolution, const BumpHeights& heights) {
  internal::check_resolution(resolution);
  internal::check_room(12.0 * resolution * resolution, "lower the resolution");
  std::vector<Point> points;
  std::vector<Triangle> triangles;
  std::map<std::array<int, 3>, Index> on_edges;
  for (std::size_t side = 0; side < 6; ++side) {
    const std::size_t axis = side / 2;
    const bool upper = side % 2 == 1;
    const auto vertex_at = [&](int i, int j) {
      std::array<int, 3> steps{};
      steps[axis] = upper ? resolution : 0;
      steps[(axis + 1) % 3] = upper ? i : j;
      steps[(axis + 2) % 3] = upper ? j : i;
      const auto next = static_cast<Index>(points.size());
      if (i % resolution == 0 || j % resolution == 0) {
        if (const auto [entry, first] = on_edges.emplace(steps, next); !first) return entry->second;
      }
      std::array<double, 3> place{};
      std::ranges::transform(steps, place.begin(),
                             [&](int step) { return coordinate(step, resolution); });
      place[axis] *= 1 + bump_height(coordinate(i, resolution), coordinate(j, resolution), heights);
      points.push_back({place[0], place[1], place[2]});
      return next;
    };
    add_grid(resolution, vertex_at, triangles);
  }
  return {points, triangles};
}

}  // namespace facetflow
