#include "tools/train/blanks.h"

#include <algorithm>
#include <map>
#include <set>

#include "facetflow/nodes/shapes/shapes.h"

namespace facetflow::train {
namespace {

/// Adds a grid of quads, each cut along one diagonal or, with `mixed`, along either.
void add_quads(int columns, int rows, const std::function<Index(int, int)>& vertex, bool mixed,
               Random& random, std::vector<Triangle>& triangles) {
  for (int i = 0; i < columns * rows; ++i) {
    const int u = i % columns;
    const int v = i / columns;
    std::array quad{vertex(u, v), vertex(u + 1, v), vertex(u + 1, v + 1), vertex(u, v + 1)};
    if (mixed && chance(random, 0.5)) std::ranges::rotate(quad, quad.begin() + 1);
    triangles.insert(triangles.end(), {{quad[0], quad[1], quad[2]}, {quad[0], quad[2], quad[3]}});
  }
}

/// A closed outline of lines and arcs around (0, 0), with points about `step` apart.
std::vector<Point> random_outline(Random& random, double step) {
  const int count = whole(random, 3, 11);
  std::vector<Point> corners;
  for (int i = 0; i < count; ++i) {
    const double angle = 2 * std::numbers::pi * (i + random.uniform(-0.3, 0.3)) / count;
    corners.push_back(random.uniform(0.45, 1) * Point{std::cos(angle), std::sin(angle), 0});
  }
  std::vector<Point> outline;
  const auto add_arc = [&](const Point& from, const Point& via, const Point& to) {
    const int pieces =
        std::max(1, static_cast<int>(std::lround((norm(via - from) + norm(to - via)) / step)));
    for (int i = 0; i < pieces; ++i) {
      const double t = static_cast<double>(i) / pieces;
      outline.push_back((1 - t) * (1 - t) * from + 2 * t * (1 - t) * via + t * t * to);
    }
  };
  const double rounded = random.uniform(0, 0.6);
  std::vector<double> fillets;
  for (int i = 0; i < count; ++i)
    fillets.push_back(chance(random, rounded) ? random.uniform(0.12, 0.42) : 0);
  for (std::size_t i = 0; i < corners.size(); ++i) {
    const auto at = [&](std::size_t k) { return corners[(i + k) % corners.size()]; };
    const double fillet = fillets[(i + 1) % corners.size()];
    const Point from = at(0) + fillets[i] * (at(1) - at(0));
    const Point to = at(1) + fillet * (at(0) - at(1));
    const double bulge =
        fillets[i] + fillet == 0 && chance(random, 0.35) ? random.uniform(-0.25, 0.35) : 0;
    add_arc(from, (from + to) / 2 + bulge * cross(to - from, Point{0, 0, 1}), to);
    if (fillet > 0) add_arc(to, at(1), at(1) + fillet * (at(2) - at(1)));
  }
  return outline;
}

using Cell = std::array<int, 3>;

/// A few boxes, added and taken away.
std::set<Cell> random_cells(Random& random) {
  const int size = whole(random, 20, 34);
  std::set<Cell> cells;
  for (int box = 0, boxes = whole(random, 2, 8); box < boxes; ++box) {
    const bool adds = box < 2 || chance(random, 0.55);
    Cell low{};
    Cell extent{};
    for (std::size_t k = 0; k < 3; ++k) {
      extent[k] = whole(random, box == 0 ? size / 2 : 2, adds ? size : size / 2);
      low[k] = whole(random, 0, size - extent[k]);
    }
    for (int i = 0; i < extent[0] * extent[1] * extent[2]; ++i) {
      const Cell cell{low[0] + i % extent[0], low[1] + i / extent[0] % extent[1],
                      low[2] + i / extent[0] / extent[1]};
      if (adds) cells.insert(cell);
      if (!adds) cells.erase(cell);
    }
  }
  return cells;
}

}  // namespace

Mesh stacked_boxes(Random& random) {
  const std::set<Cell> cells = random_cells(random);
  std::map<Cell, Index> numbers;
  std::vector<Point> points;
  std::vector<Triangle> triangles;
  const bool mixed = chance(random, 0.4);
  for (const Cell& cell : cells) {
    for (std::size_t side = 0; side < 6; ++side) {
      const std::size_t axis = side / 2;
      Cell beyond = cell;
      beyond[axis] += side % 2 == 1 ? 1 : -1;
      if (cells.contains(beyond)) continue;
      const auto vertex = [&](int u, int v) {
        Cell at = std::max(cell, beyond);
        at[(axis + 2 - side % 2) % 3] += u;
        at[(axis + 1 + side % 2) % 3] += v;
        const auto [entry, added] = numbers.emplace(at, static_cast<Index>(points.size()));
        if (added) points.push_back(Vec3<int>{at[0], at[1], at[2]}.as<double>());
        return entry->second;
      };
      add_quads(1, 1, vertex, mixed, random, triangles);
    }
  }
  return {points, triangles};
}

Mesh swept_outline(Random& random) {
  const double step = random.uniform(0.06, 0.13);
  const std::vector<Point> profile = random_outline(random, step);
  const double radius = random.uniform(1.25, 1.9);
  std::vector<Point> path = random_outline(random, step / 2.2);
  const bool round = chance(random, 0.65);
  const double twist = round && chance(random, 0.25) ? 1 : 0;
  std::vector<Point> points;
  for (std::size_t i = 0; i < path.size(); ++i) {
    const double angle =
        2 * std::numbers::pi * static_cast<double>(i) / static_cast<double>(path.size());
    const Point outward = round ? Point{std::cos(angle), std::sin(angle), 0} : 1.3 * path[i];
    const double cosine = std::cos(twist * angle);
    const double sine = std::sin(twist * angle);
    for (const Point& p : profile) {
      points.push_back((radius + cosine * p.x - sine * p.y) * outward +
                       Point{0, 0, sine * p.x + cosine * p.y});
    }
  }
  const auto columns = static_cast<int>(path.size());
  const auto rows = static_cast<int>(profile.size());
  std::vector<Triangle> triangles;
  const auto vertex = [&](int u, int v) {
    return static_cast<Index>(u % columns * rows + v % rows);
  };
  add_quads(columns, rows, vertex, chance(random, 0.3), random, triangles);
  return {points, triangles};
}

Mesh extrusion(Random& random) {
  const std::vector<Point> outline = random_outline(random, spread(random, 0.04, 0.4));
  const auto count = static_cast<int>(outline.size());
  const int rings = whole(random, 2, 6);
  std::vector<Point> points;
  double height = 0;
  double scale = 1;
  for (int ring = 0; ring < rings; ++ring) {
    for (const Point& point : outline) points.push_back(scale * point + Point{0, 0, height});
    const bool is_step = ring % 2 == 1;
    height += is_step && chance(random, 0.6) ? 0 : spread(random, 0.03, 2);
    scale *= is_step ? spread(random, 0.5, 0.97) : 1;
  }
  std::vector<Triangle> triangles;
  const auto vertex = [&](int u, int v) { return static_cast<Index>(v * count + u % count); };
  add_quads(count, rings - 1, vertex, chance(random, 0.5), random, triangles);
  const auto middle = static_cast<Index>(points.size());
  points.insert(points.end(), {Point{}, Point{0, 0, points.back().z}});
  for (int i = 0; i < count; ++i) {
    triangles.push_back({middle, vertex(i + 1, 0), vertex(i, 0)});
    triangles.push_back({middle + 1, vertex(i, rings - 1), vertex(i + 1, rings - 1)});
  }
  return {points, triangles};
}

Mesh polyhedron(Random& random, std::size_t faces) {
  const int kind = whole(random, 0, 2);
  const double jitter = random.uniform(0, faces > 0 ? 0.22 : 0.4);
  Mesh mesh = kind == 0 ? make_cube(whole(random, 1, 3)) : make_sphere(whole(random, 1, 3));
  std::vector<Point> points;
  for (const Point& point : mesh.points()) points.push_back(point + jitter * random.direction());
  return refined(Mesh(points, mesh.triangles()), static_cast<double>(faces), false);
}

Mesh tube(Random& random) {
  const auto columns = static_cast<int>(spread(random, 24, 320));
  const auto rows = static_cast<int>(spread(random, 4, 32));
  const int turns = whole(random, 1, 2);
  const int waves = whole(random, 0, columns / 16);
  const double swing = random.uniform(0, 0.5);
  const double radius = spread(random, 0.04, 0.3);
  const double swelling = random.uniform(0, 0.4);
  const int flutes = whole(random, 2, 6);
  const double fluting = chance(random, 0.6) ? random.uniform(0.05, 0.35) : 0;
  const int twists = chance(random, 0.6) ? whole(random, 0, columns / 8) : 0;
  const bool rows_twist = chance(random, 0.5);
  const auto path = [&](double angle) {
    const double out = 1 + swing * std::cos(waves * angle);
    return Point{out * std::cos(turns * angle), out * std::sin(turns * angle),
                 swing * std::sin(waves * angle)};
  };
  std::vector<Point> points;
  for (int u = 0; u < columns; ++u) {
    const double angle = 2 * std::numbers::pi * u / columns;
    const Point along = normalized(path(angle + 1e-4) - path(angle));
    const Point out = normalized(cross(along, Point{0, 0, 1}));
    for (int v = 0; v < rows; ++v) {
      const double around = 2 * std::numbers::pi * v / rows + (rows_twist ? twists * angle : 0);
      const double section = 1 + fluting * std::cos(flutes * (around - twists * angle));
      points.push_back(path(angle) +
                       radius * section * (1 + swelling * std::sin(3 * angle)) *
                           (std::cos(around) * out + std::sin(around) * cross(out, along)));
    }
  }
  std::vector<Triangle> triangles;
  const auto vertex = [&](int u, int v) {
    return static_cast<Index>(u % columns * rows + v % rows);
  };
  add_quads(columns, rows, vertex, chance(random, 0.3), random, triangles);
  return {points, triangles};
}

}  // namespace facetflow::train
