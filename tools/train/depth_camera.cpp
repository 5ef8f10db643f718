#include <algorithm>
#include <optional>

#include "facetflow/nodes/mesh/geometry.h"
#include "facetflow/nodes/numerics/rotation.h"
#include "facetflow/nodes/numerics/tabulate.h"
#include "tools/train/raster.h"
#include "tools/train/relief.h"
#include "tools/train/scanners.h"

namespace facetflow::train {
namespace {

/// What a camera measures of the true heights, all in pixels.
Raster measured(const Raster& heights, double jump, Random& random) {
  // Structured light matches windows of pixels to whole steps of disparity. Time of flight has
  // nearly independent pixels, which its software then smooths. Either errs in wide waves too.
  const bool structured = chance(random, 0.45);
  const double step = structured ? spread(random, 0.5, 3) : spread(random, 0.05, 0.7);
  const double coarse = structured ? step * random.uniform(0.12, 0.5) : spread(random, 0.15, 0.9);
  const double fine =
      structured ? step * spread(random, 0.02, 0.25) : coarse * spread(random, 0.1, 1);
  const double sideways = structured ? random.uniform(0, 0.9) : random.uniform(0, 0.4);
  const double window = random.uniform(0.2, structured ? 2.2 : 1.3);
  const Raster soft = blurred(heights, window, window, jump);
  const Raster coarse_noise =
      grain(heights.side, spread(random, 0.7, structured ? 3 : 1.6), random);
  const Solid waves = random_field(random, spread(random, 4, 20));
  const double waviness = std::min(coarse, 0.7) * random.uniform(0, 0.35);
  const Solid patches = random_field(random, spread(random, 20, 60));
  const double unevenness = random.uniform(0, 0.35);
  const Raster fine_noise = grain(heights.side, random.uniform(0.2, 0.7), random);
  const std::array shifts{grain(heights.side, spread(random, 0.6, 2), random),
                          grain(heights.side, spread(random, 0.6, 2), random)};
  Raster result(heights.side);
  result.fill([&](int x, int y) {
    const auto slope = [&](int dx, int dy) {
      const double rise = (soft(x + dx, y + dy) - soft(x - dx, y - dy)) / 2;
      return std::abs(rise) < jump ? rise : 0;
    };
    const Point pixel = Vec3<int>{x, y, 0}.as<double>();
    const double height =
        soft(x, y) + waviness * waves(pixel) +
        std::exp(unevenness * patches(pixel)) *
            (coarse * coarse_noise(x, y) + fine * fine_noise(x, y)) +
        sideways * (slope(1, 0) * shifts[0](x, y) + slope(0, 1) * shifts[1](x, y));
    return step * std::round(height / step);
  });
  return result;
}

/// What a precise scanner measures: faint noise, and no waves.
Raster measured_well(const Raster& heights, Random& random) {
  const double level = chance(random, 0.15) ? 0 : spread(random, 0.005, 0.2);
  const Raster noise = grain(heights.side, random.uniform(0.2, 0.7), random);
  Raster result(heights.side);
  result.fill([&](int x, int y) { return heights(x, y) + level * noise(x, y); });
  return result;
}

/// The true heights of a shape from a random side, in pixels.
Raster view_of(const Mesh& shape, bool smooth, int side, double jump, Random& random) {
  const double zoom = spread(random, 26, 110);
  const internal::Matrix3 turn = internal::rotation_between(random.direction(), {0, 0, 1});
  const Point aim = zoom > 40 ? shape.points()[0] / 2 : Point{};
  const Mesh seen = mapped(shape, [&](const Point& p) {
    return zoom * (turn * (p - aim)) + Point{side / 2.0, side / 2.0, 0};
  });
  const Raster heights = heights_of(seen, side);
  const double facet = 0.35 * mean_edge_length(seen);
  return smooth ? blurred(heights, facet, facet, jump) : heights;
}

/// A wide relief, and perhaps folds, on a strongly curved ground.
Raster view_of_relief(int side, Random& random) {
  const Solid relief = random_relief(random, spread(random, 2, 6));
  const double size = spread(random, 14, 90);
  const Solid ground = random_field(random, size);
  const double height = size * random.uniform(0.04, 0.28);
  const double share = random.uniform(0, 1);
  const double fold = spread(random, 7, 20);
  const Solid folds = random_field(random, fold);
  const double depth = chance(random, 0.5) ? fold * spread(random, 0.02, 0.15) : 0;
  Raster heights(side);
  heights.fill([&](int x, int y) {
    const Point pixel = Vec3<int>{x, y, 0}.as<double>();
    return height * ground(pixel) + depth * folds(pixel) + share * relief(pixel);
  });
  return heights;
}

/// Without the pixels that a camera drops: in patches, and along outlines.
Raster with_dropouts(Raster depths, Random& random) {
  for (int i = whole(random, 0, 3); i > 0; --i) {
    const Raster before = depths;
    depths.fill([&](int x, int y) {
      const double around =
          before(x - 1, y) + before(x + 1, y) + before(x, y - 1) + before(x, y + 1);
      return std::isnan(around) ? nothing : before(x, y);
    });
  }
  const Raster specks = grain(depths.side, random.uniform(1.5, 4), random);
  const double speck_level = random.uniform(1.3, 4);
  const Solid patches = random_field(random, spread(random, 20, 60));
  const double patch_level = random.uniform(0.2, 2.5);
  depths.fill([&](int x, int y) {
    const bool lost =
        specks(x, y) > speck_level || patches(Vec3<int>{x, y, 0}.as<double>()) > patch_level;
    return lost ? nothing : depths(x, y);
  });
  return depths;
}

/// Joins the pixels that have depths, unless their true `heights` jump. Gives none if they are few.
std::optional<Mesh> mesh_of(const Raster& depths, const Raster& heights, double jump,
                            Random& random) {
  const int side = depths.side;
  const auto row = static_cast<Index>(side);
  std::vector<Point> points;
  std::vector<Triangle> triangles;
  const int diagonals = whole(random, 0, 2);
  for (int i = 0; i < side * side; ++i) {
    const int x = i % side;
    const int y = i / side;
    points.push_back({1.0 * x, 1.0 * y, std::isnan(depths(x, y)) ? 0 : depths(x, y)});
    if (x + 1 == side || y + 1 == side) continue;
    std::array<Index, 4> quad{0, 1, row + 1, row};
    for (Index& corner : quad) corner += static_cast<Index>(i);
    const auto rise = [&](const Raster& image, Index a, Index b) {
      return std::abs(image.values[a] - image.values[b]);
    };
    if (diagonals == 2 && rise(depths, quad[0], quad[2]) > rise(depths, quad[1], quad[3])) {
      std::ranges::rotate(quad, quad.begin() + 1);
    }
    for (const Triangle& t :
         {Triangle{quad[0], quad[1], quad[2]}, Triangle{quad[0], quad[2], quad[3]}}) {
      const bool seen = !std::isnan(rise(depths, t[0], t[1]) + rise(depths, t[0], t[2]));
      if (seen && rise(heights, t[0], t[1]) < jump && rise(heights, t[1], t[2]) < jump &&
          rise(heights, t[2], t[0]) < jump) {
        triangles.push_back(t);
      }
    }
  }
  return triangles.size() < 1000 ? std::nullopt : std::optional(Mesh(points, triangles));
}

}  // namespace

Example from_depth_camera(const Mesh& shape, bool smooth, Random& random) {
  constexpr int side = 66;
  const double jump = spread(random, 1.6, 5);
  const Raster heights = smooth && chance(random, 0.45)
                             ? view_of_relief(side, random)
                             : view_of(shape, smooth, side, jump, random);
  const bool precise = chance(random, 0.15);
  const Raster depths = with_dropouts(
      precise ? measured_well(heights, random) : measured(heights, jump, random), random);

  const std::optional<Mesh> noisy = mesh_of(depths, heights, jump, random);
  if (!noisy) return from_depth_camera(shape, smooth, random);
  const Mesh truth = mapped(*noisy, [&](const Point& p) {
    return Point{p.x, p.y, heights(static_cast<int>(p.x), static_cast<int>(p.y))};
  });
  const std::string_view kind = precise ? "range" : "depth";
  return in_perspective(
      {std::ranges::equal(noisy->points(), truth.points()) ? "clean" : kind, *noisy, truth},
      random);
}

Mesh height_map(const Mesh& shape, bool smooth, Random& random) {
  const double jump = spread(random, 2, 30);
  const Raster heights = view_of(shape, smooth, 56, jump, random);
  const std::optional<Mesh> mesh = mesh_of(heights, heights, jump, random);
  return mesh ? *mesh : height_map(shape, smooth, random);
}

Example in_perspective(const Example& example, Random& random) {
  // The camera looks down from this height, and each pixel's ray spreads from it.
  const double distance = spread(random, 350, 900);
  const Point axis{random.uniform(-60, 140), random.uniform(-60, 140), 0};
  const auto in_space = [&](const Point& p) {
    return Point{(p.x - axis.x) * (1 - p.z / distance), (p.y - axis.y) * (1 - p.z / distance), p.z};
  };
  return {example.kind, mapped(example.noisy, in_space), mapped(example.truth, in_space)};
}

}  // namespace facetflow::train
