#include "tools/train/scanners.h"

#include <algorithm>

#include "facetflow/nodes/denoise/denoise.h"
#include "facetflow/nodes/mesh/connectivity.h"
#include "facetflow/nodes/mesh/geometry.h"
#include "facetflow/nodes/shapes/noise.h"
#include "tools/train/isosurface.h"

namespace facetflow::train {
namespace {

/// Each value averaged with its neighbours' `passes` times, and all scaled to a mean square of 1.
std::vector<double> correlated_noise(const Mesh& mesh, Random& random, int passes) {
  const internal::Connectivity& connectivity = mesh.connectivity();
  std::vector<double> values(mesh.vertex_count());
  for (double& value : values) value = random.gaussian();
  const double share = random.uniform(0.3, 0.85);
  for (int pass = 0; pass < passes; ++pass) {
    const std::vector<double> before = values;
    for (std::size_t vertex = 0; vertex < values.size(); ++vertex) {
      const auto fan = connectivity.fan(vertex);
      for (const Index halfedge : fan) {
        values[vertex] += share * (before[connectivity.head(halfedge)] - before[vertex]) /
                          static_cast<double>(fan.size());
      }
    }
  }
  const double squares = std::inner_product(values.begin(), values.end(), values.begin(), 0.0);
  for (double& value : values) value /= std::sqrt(squares / static_cast<double>(values.size()));
  return values;
}

/// Correlated noise along the normals, of `sigma` edge lengths.
Mesh with_grain(const Mesh& shape, double sigma, int passes, Random& random) {
  const VertexVectors normals = vertex_normals(shape, face_normals(shape));
  const std::vector<double> noise = correlated_noise(shape, random, passes);
  const double size = sigma * mean_edge_length(shape);
  Buffer<Point> points(shape.points().begin(), shape.points().end());
  for (std::size_t i = 0; i < points.size(); ++i)
    points[i] += size * noise[i] * normals[i].as<double>();
  return shape.with_points(std::move(points));
}

/// Fine noise of about ±1 that is drawn out in layers, or hardly so.
Solid streaks(Random& random, double edge) {
  const double size = edge * spread(random, 0.9, 2.5);
  const std::array fields{random_field(random, size), random_field(random, 1.5 * size)};
  const Point across = random.direction();
  const double length = spread(random, 1, 8);
  return [=](const Point& p) {
    const Point drawn = p / length + (1 - 1 / length) * dot(p, across) * across;
    return 0.7 * (fields[0](drawn) + fields[1](drawn));
  };
}

/// Lone dents and bumps, and steps or ridges where a view ends. They are a few units high.
Solid dents_and_seams(Random& random, double edge) {
  const Solid dents = random_field(random, edge * spread(random, 5, 16));
  const double rarity = random.uniform(0.4, 1.5);
  const double depth = spread(random, 0.7, 3.5);
  const double size = edge * spread(random, 15, 45);
  const Solid outline = random_field(random, size);
  const Solid heights = random_field(random, 0.7 * size);
  const double steepness = 0.5 * size / (edge * spread(random, 0.8, 3.5));
  const double ridge = random.uniform(-2.5, 2.5);
  const double step = random.uniform(0, 1.8);
  return [=](const Point& p) {
    const double dent = dents(p);
    const double excess = std::max(std::abs(dent) - rarity, 0.0);
    const double side = std::tanh(steepness * outline(p));
    return std::copysign(depth * excess * excess / (0.4 + excess), dent) +
           std::tanh(heights(p)) * (step * side + ridge * (1 - side * side));
  };
}

}  // namespace

Example with_random_noise(const Mesh& model, bool smooth, Random& random) {
  const double edge = mean_edge_length(model);
  const double pick = random.uniform();
  double sigma = chance(random, 0.78) ? random.uniform(0.08, 0.45) : spread(random, 0.006, 0.08);
  if (chance(random, 0.14)) sigma = random.uniform(0.45, 0.8);
  // A model's own roughness would teach that a good scanner's noise is detail.
  const Mesh shape = smooth && (pick < 0.09 || sigma < 0.08) ? calmed(model) : model;
  if (pick < 0.09) return {"clean", shape, shape};
  if (pick < 0.13) {
    // Wider grain than this could as well be relief.
    const int passes = whole(random, 1, 2);
    return {"correlated", with_grain(shape, 0.6 * std::max(sigma, 0.06), passes, random), shape};
  }

  const std::string_view kind = sigma < 0.08 ? "faint" : "gaussian";
  const bool impulsive = pick < 0.29;
  const Mesh even = add_noise(
      shape, {.sigma = impulsive ? random.uniform(0.1, 0.8) : sigma,
              .fraction = impulsive ? random.uniform(0.05, 0.7) : 1,
              .direction = chance(random, 0.7) ? NoiseDirection::normal : NoiseDirection::random,
              .seed = whole(random, 1, 1'000'000)});
  const Solid patches = random_field(random, edge * spread(random, 15, 50));
  const double unevenness = chance(random, 0.15) ? random.uniform(0.2, 0.7) : 0;
  const bool in_part = chance(random, 0.06);
  Buffer<Point> points(shape.points().begin(), shape.points().end());
  for (std::size_t i = 0; i < points.size(); ++i) {
    const double patch = patches(points[i]);
    if (in_part && patch < 0) continue;
    points[i] += std::exp(unevenness * std::min(patch, 0.7)) * (even.points()[i] - points[i]);
  }
  return {impulsive ? "impulsive" : kind, shape.with_points(std::move(points)), shape};
}

Example with_fine_noise(const Mesh& shape, bool vertical, Random& random) {
  if (chance(random, 0.12)) return {"clean", shape, shape};
  const double sigma =
      chance(random, 0.8) ? spread(random, 0.01, 0.3) : spread(random, 0.001, 0.01);
  const std::string_view kind = sigma < 0.05 ? "faint" : "gaussian";
  if (!vertical || chance(random, 0.25)) {
    const auto direction = chance(random, 0.7) ? NoiseDirection::normal : NoiseDirection::random;
    const int seed = whole(random, 1, 1'000'000);
    return {kind, add_noise(shape, {.sigma = sigma, .direction = direction, .seed = seed}), shape};
  }
  const double step = chance(random, 0.22) ? spread(random, 0.05, 1.6) : 0;
  const double scatter = step > 0 ? step * spread(random, 0.01, 0.6) : sigma;
  const double outliers = chance(random, 0.08) ? spread(random, 0.003, 0.05) : 0;
  const Solid patches = random_field(random, mean_edge_length(shape) * spread(random, 25, 70));
  const bool in_part = step == 0 && chance(random, 0.08);
  Buffer<Point> points(shape.points().begin(), shape.points().end());
  for (Point& point : points) {
    if (in_part && patches(point) < 0) continue;
    point.z += (chance(random, outliers) ? 8 : 1) * scatter * random.gaussian();
    if (step > 0) point.z = step * std::round(point.z / step);
  }
  return {step > 0 ? "rounded" : kind, shape.with_points(std::move(points)), shape};
}

Example with_strong_height_noise(const Mesh& shape, Random& random) {
  const double sigma = spread(random, 0.1, 1);
  const double share = chance(random, 0.35) ? spread(random, 0.03, 0.6) : 1;
  Buffer<Point> points(shape.points().begin(), shape.points().end());
  for (Point& point : points) point.z += chance(random, share) ? sigma * random.gaussian() : 0;
  return {share < 1 ? "impulsive" : "gaussian", shape.with_points(std::move(points)), shape};
}

Example trimmed(const Example& scan) {
  const internal::Connectivity& connectivity = scan.noisy.connectivity();
  const auto on_border = [&](Index vertex) { return connectivity.on_border(vertex); };
  std::vector<Triangle> inner;
  std::ranges::copy_if(scan.noisy.triangles(), std::back_inserter(inner),
                       [&](const Triangle& face) { return std::ranges::none_of(face, on_border); });
  if (inner.size() < 1000) return scan;
  const Mesh noisy(scan.noisy.points().values(), inner);
  return {scan.kind, noisy, with_source_points(noisy, scan.truth.points().values())};
}

Example with_flaws(const Example& scan, Random& random) {
  const bool decimated = scan.kind == "decimated";
  const double edge = mean_edge_length(scan.noisy);
  const double level = noise_level(scan.truth, scan.noisy);
  // A grain alone has no wide part, so its level tells less of what else to expect.
  const double wide_level = scan.kind == "grain" ? 2.5 * level : level;
  const Solid wide = random_field(random, edge * spread(random, 12, 50));
  const Solid narrow = random_field(random, edge * spread(random, 3, 10));
  const double gain = spread(random, decimated ? 0.6 : 0.4, 1.2);
  const std::array unevenness{random.uniform(0, 0.6), random.uniform(0, 0.4)};

  const double fine = edge * std::min(level, decimated ? 0.06 : 0.1);
  const Solid speckle = streaks(random, edge);
  const double speckled =
      chance(random, decimated ? 0.4 : 0.7) ? fine * spread(random, 0.3, 1.2) : 0;
  const double white = decimated && chance(random, 0.6) ? fine * spread(random, 0.3, 1.2) : 0;
  const Solid scars = dents_and_seams(random, edge);
  const double scarred =
      chance(random, decimated ? 0.2 : 0.85) ? edge * std::min(wide_level, 0.45) : 0;

  const Mesh soft = softened(scan.truth, 8);
  const VertexVectors normals = vertex_normals(soft, face_normals(soft));
  Buffer<Point> points(scan.truth.points().begin(), scan.truth.points().end());
  for (std::size_t i = 0; i < points.size(); ++i) {
    const Point p = points[i];
    const double patch =
        std::exp(std::min(unevenness[0] * wide(p) + unevenness[1] * narrow(p), 0.9));
    const double height =
        patch * (speckled * speckle(p) + white * random.gaussian()) + scarred * scars(p);
    points[i] += gain * patch * (scan.noisy.points()[i] - p) + height * normals[i].as<double>();
  }
  return {scan.kind, scan.truth.with_points(std::move(points)), scan.truth};
}

Example from_voxels(const Solid& solid, Random& random) {
  const int cells = whole(random, 30, 44);
  const Mesh terraced = isosurface(solid, cells, whole(random, 1, 4));
  return {"voxels", terraced, projected(terraced, solid)};
}

}  // namespace facetflow::train
