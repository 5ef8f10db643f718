#include "tools/train/relief.h"

#include <algorithm>

#include "facetflow/nodes/mesh/geometry.h"
#include "facetflow/nodes/numerics/tabulate.h"

// Within this file, lengths are in edges.

namespace facetflow::train {
namespace {

/// From 0 to 1 as x goes from −1 to 1.
double ramp(double x) {
  const double t = std::clamp(x / 2 + 0.5, 0.0, 1.0);
  return t * t * (3 - 2 * t);
}

/// Octaves whose slopes follow a power law, and fade below some size. Folded ones have ridges.
Solid terrain(Random& random) {
  struct Octave {
    Solid field;
    double height;
    double fold;
  };
  const double slope = spread(random, 0.04, 0.7);
  const double power = random.uniform(-0.2, 0.45);
  const double finest = spread(random, 1.1, 5);
  const double folded = chance(random, 0.35) ? 0.6 : 0;
  const double sign = chance(random, 0.5) ? 1 : -1;
  std::vector<Octave> octaves;
  for (int i = 0; i < 14; ++i) {
    const double size = 60 * std::pow(0.72, i);
    const double fade = std::exp(-std::pow(finest / size, 2));
    octaves.push_back({random_field(random, size),
                       sign * 0.25 * slope * size * std::pow(size / 10, power) * fade,
                       size > 4 && chance(random, folded) ? finest / size : 0});
  }
  return [octaves](const Point& point) {
    double sum = 0;
    for (const auto& [field, height, fold] : octaves)
      sum += height * (fold > 0 ? 1.5 * std::hypot(field(point), fold) : field(point));
    return sum;
  };
}

/// Grooves or ridges with flat or pointed bottoms, along broken curves and straight lines.
Solid strokes(Random& random) {
  const double width = spread(random, 1.3, 9);
  const double wall = std::min(spread(random, 0.6, 3), 0.5 + width / 2);
  const double depth = spread(random, 0.08, 1.5) * wall * (chance(random, 0.7) ? -1 : 1);
  const double size = width * spread(random, 1.8, 4.5);
  const bool pointed = chance(random, 0.3);
  std::vector<Solid> distances;
  for (int i = whole(random, 1, 3); i > 0; --i) {
    const Point across =
        i < 3 && chance(random, 0.6) ? Point{2.0 - i, i - 1.0, 0} : random.direction();
    const Solid curve = chance(random, 0.4) ? random_field(random, 1.5 * size) : Solid();
    const Solid gaps = random_field(random, 1.3 * size);
    const double shift = random.uniform();
    distances.emplace_back([=](const Point& p) {
      const double off =
          curve ? 0.8 * size * curve(p) : size * std::remainder(dot(p, across) / size + shift, 1.0);
      return std::hypot(off, 0.7 * size * std::max(gaps(p) + 0.2, 0.0));
    });
  }
  return [=](const Point& point) {
    double distance = 1e9;
    for (const Solid& stroke : distances) distance = std::min(distance, stroke(point));
    return depth * (pointed ? std::max(1 - distance / (width / 2 + wall), 0.0)
                            : ramp((width / 2 - distance) / wall));
  };
}

/// Raised figures with steep outlines, and modelling on top.
Solid plateaus(Random& random) {
  const double size = spread(random, 4, 25);
  const Solid outline = random_field(random, size);
  const Solid modelling = random_field(random, size * random.uniform(0.3, 0.7));
  const double level = random.uniform(0, 1);
  const double wall = spread(random, 0.6, 3);
  const double height = wall * spread(random, 0.08, 1.3);
  const double modelled = random.uniform(0, 0.35);
  return [=](const Point& p) {
    return height * ramp(0.6 * size * (outline(p) - level) / wall) * (1 + modelled * modelling(p));
  };
}

/// Waves or the scallops of a round tool: straight or turned, perhaps uneven, and perhaps crossed.
Solid tool_marks(Random& random) {
  const double period = spread(random, 2.8, 15);
  const double height = period * spread(random, 0.004, 0.09);
  const double distance = chance(random, 0.5) ? 1e5 : spread(random, 20, 500);
  const double angle = random.uniform(0, 2 * std::numbers::pi);
  const double crossing = chance(random, 0.15) ? random.uniform(0.9, 1.6) : 0;
  const Solid wobble = random_field(random, period * spread(random, 3, 10));
  const Solid wear = random_field(random, period * spread(random, 2, 8));
  const double unevenness = chance(random, 0.5) ? random.uniform(0, 0.4) : 0;
  const bool scalloped = chance(random, 0.25);
  return [=](const Point& p) {
    const auto marks = [&](double direction) {
      const Point center = distance * Point{std::cos(direction), std::sin(direction), 0.2};
      const double phase =
          std::numbers::pi * norm(p - center) / period + 2 * unevenness * wobble(p);
      return scalloped ? 1 - 2 * std::abs(std::sin(phase)) : std::sin(2 * phase);
    };
    return height * (1 + unevenness * wear(p)) *
           (crossing > 0 ? (marks(angle) + marks(angle + crossing)) / 2 : marks(angle));
  };
}

/// Straight grooves with flat flanks: a saw's or a file's, or crossed ones as on a knurl.
Solid grooves(Random& random) {
  const double period = spread(random, 4, 14);
  const double depth = period * spread(random, 0.015, 0.22) * (chance(random, 0.75) ? 1 : -1);
  const double angle = random.uniform(0, 2 * std::numbers::pi);
  const double crossing = chance(random, 0.55) ? random.uniform(0.7, 1.6) : 0;
  const double crest = crossing > 0 || chance(random, 0.3) ? 0.5 : spread(random, 0.002, 0.3);
  const double land = chance(random, 0.3) ? random.uniform(0.4, 1) : 1;
  return [=](const Point& p) {
    const auto section = [&](double direction) {
      const double place = dot(p, Point{std::cos(direction), std::sin(direction), 0.2}) / period;
      const double phase = place - std::floor(place);
      return std::min({phase / crest, (1 - phase) / (1 - crest), land});
    };
    return depth * std::min(section(angle), section(angle + crossing));
  };
}

/// Lumps of one size all over, or only their tips as pits or beads.
Solid texture(Random& random) {
  const double size = spread(random, 2.5, 14);
  const std::array fields{random_field(random, size), random_field(random, 1.7 * size),
                          random_field(random, 0.7 * size)};
  const double height = size * spread(random, 0.01, 0.12) * (chance(random, 0.5) ? 1 : -1);
  const double level = chance(random, 0.4) ? random.uniform(0, 1.5) : -1e9;
  return [=](const Point& p) {
    return height * std::max(fields[0](p) + 0.8 * fields[1](p) + 0.3 * fields[2](p), level);
  };
}

/// Two triangles for each cell of a grid of `side` × `side` points, by rows.
std::vector<Triangle> grid_triangles(std::span<const Point> points, int side, bool jittered,
                                     Random& random) {
  const int diagonals = whole(random, 0, 7);
  const auto row = static_cast<Index>(side);
  std::vector<Triangle> triangles;
  for (Index i = 0; i + row < row * row; ++i) {
    if (i % row + 1 == row) continue;
    std::array quad{i, i + 1, i + row + 1, i + row};
    const auto length = [&](std::size_t from) {
      return norm(points[quad[from]] - points[quad[from + 2]]);
    };
    bool other =
        diagonals == 0 ? chance(random, 0.5) : diagonals == 1 && (i % row + i / row) % 2 == 0;
    if (jittered && diagonals > 1) other = length(1) < length(0);
    if (other) std::ranges::rotate(quad, quad.begin() + 1);
    triangles.insert(triangles.end(), {{quad[0], quad[1], quad[2]}, {quad[0], quad[2], quad[3]}});
  }
  return triangles;
}

}  // namespace

Solid random_relief(Random& random, double edge, bool lumps) {
  constexpr std::array kinds{terrain,    terrain, terrain,  terrain,    strokes,
                             strokes,    strokes, plateaus, tool_marks, tool_marks,
                             tool_marks, grooves, grooves,  texture,    texture};
  const int last = static_cast<int>(kinds.size()) - (lumps ? 1 : 3);
  const auto any = [&] {
    return kinds.at(static_cast<std::size_t>(whole(random, 0, last)))(random);
  };
  const Solid first = any();
  const Solid second = any();
  const double share = chance(random, 0.3) ? spread(random, 0.1, 0.7) : 0;
  return [=](const Point& p) {
    return edge * (first(p / edge) + (share > 0 ? share * second(p / edge) : 0));
  };
}

Mesh carved(const Mesh& shape, Random& random, double edges) {
  const Solid relief = random_relief(random, edges * mean_edge_length(shape));
  const Mesh soft = softened(shape, 12);
  const VertexVectors normals = vertex_normals(soft, face_normals(soft));
  const Solid patches = random_field(random, mean_edge_length(shape) * spread(random, 15, 50));
  const double bare = chance(random, 0.55) ? random.uniform(-0.4, 0.7) : -1e9;
  const double base = relief(shape.points()[0]);
  const auto heights = internal::tabulate(shape.vertex_count(), [&](std::size_t vertex) {
    const double share = ramp(2.5 * (patches(shape.points()[vertex]) - bare));
    return share > 0 ? share * (relief(shape.points()[vertex]) - base) : 0;
  });
  // Only what is narrow enough not to turn a curved shape inside out.
  const Mesh raised = shape.with_points(internal::tabulate(heights.size(), [&](std::size_t i) {
    return shape.points()[i] + heights[i] * normals[i].as<double>();
  }));
  const Mesh wide = softened(raised, 100);
  const Mesh ground = softened(shape, 100);
  return shape.with_points(internal::tabulate(heights.size(), [&](std::size_t i) {
    return raised.points()[i] - (wide.points()[i] - ground.points()[i]);
  }));
}

Mesh random_height_field(Random& random, bool lumps, double edges) {
  const int side = whole(random, 28, 44) + (edges > 1 ? 16 : 0);
  const Solid relief = chance(random, 0.95) ? random_relief(random, edges, lumps) : Solid();
  const double size = spread(random, 20, 150);
  const Solid hills = random_field(random, size);
  const double hilly = chance(random, 0.5) ? size * spread(random, 0.01, 0.15) : 0;
  const Point tilt = (chance(random, 0.4) ? random.uniform(0, 0.7) : 0) * random.direction();
  const double aspect = chance(random, 0.2) ? spread(random, 0.5, 2) : 1;
  // A raster that was projected anew is nearly regular.
  const double scatter =
      chance(random, 0.35) ? spread(random, 0.003, 0.05) : random.uniform(0.05, 0.33);
  const double jitter = chance(random, 0.4) ? scatter : 0;
  std::vector<Point> points;
  for (int i = 0; i < side * side; ++i) {
    const Point cell = Vec3<int>{i % side, i / side, 0}.as<double>();
    points.push_back({aspect * (cell.x + jitter * random.uniform(-1, 1)),
                      cell.y + jitter * random.uniform(-1, 1), 0});
  }
  const std::vector<Triangle> triangles = grid_triangles(points, side, jitter > 0.05, random);
  for (Point& p : points) p.z = (relief ? relief(p) : 0) + hilly * hills(p) + dot(tilt, p);
  const Mesh field(points, triangles);
  return chance(random, 0.05) ? decimated(field, random.uniform(1200, 2500)) : field;
}

}  // namespace facetflow::train
