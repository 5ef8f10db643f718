#include <algorithm>
#include <numbers>
#include <ranges>

#include "facetflow/nodes/mesh/geometry.h"
#include "facetflow/nodes/mesh/surface_index.h"
#include "facetflow/nodes/numerics/rotation.h"
#include "facetflow/nodes/remesh/remove.h"
#include "facetflow/nodes/remesh/simplify.h"
#include "tools/train/isosurface.h"
#include "tools/train/raster.h"
#include "tools/train/relief.h"
#include "tools/train/scanners.h"

// Within this file, lengths are in voxels.

namespace facetflow::train {
namespace {

/// What all views of one scan have in common.
struct Scanner {
  /// The faces that it delivers have edges of about this length.
  Scanner(double edge, bool cheap, Random& random)
      : pixel(spread(random, 0.8, 1.8)),
        window(random.uniform(0.2, cheap ? 1.5 : 0.9)),
        level(edge * (cheap ? spread(random, 0.2, 0.55) : spread(random, 0.04, 0.38))),
        growth(cheap ? random.uniform(1.1, 1.45) : random.uniform(0.15, 0.9)),
        finest(random.uniform(0.3, 0.5) * std::max(edge / pixel, 1.0)),
        misfit(level * (cheap ? spread(random, 0.5, 2) : spread(random, 0.1, 1.5))),
        steepest(spread(random, 1.8, 4)),
        curl(cheap ? 1.5 * level * random.gaussian() : 0),
        octaves(cheap ? 5 : 4) {}

  double pixel;
  double window;    ///< It blurs the heights over so many pixels.
  double level;     ///< Of the noise's finest octave,
  double growth;    ///< and how fast it rises to the wider ones.
  double finest;    ///< The width of that octave, in pixels.
  double misfit;    ///< By how much a view is out of register.
  double steepest;  ///< It sees no steeper slope.
  double curl;      ///< By how much the depths are off at an outline.
  int octaves;
};

/// A range image, whose middle lies over the origin.
struct View {
  View(const Mesh& truth, double radius, const Point& eye, const Scanner& scanner, Random& random)
      : depths(static_cast<int>(2 * radius / scanner.pixel) + 4),
        cosines(depths.side),
        pixel(scanner.pixel),
        turn(internal::rotation_between(eye, {0, 0, 1})) {
    const int side = depths.side;
    const Raster heights =
        blurred(heights_of(mapped(truth, [&](const Point& p) { return in_pixels(p); }), side, true),
                scanner.window, scanner.window, scanner.steepest);
    cosines.fill([&](int x, int y) {
      const double slope =
          std::hypot(heights(x + 1, y) - heights(x - 1, y), heights(x, y + 1) - heights(x, y - 1)) /
          2;
      return slope < scanner.steepest ? 1 / std::hypot(1, slope) : nothing;
    });
    Raster seen(side);
    seen.fill([&](int x, int y) { return std::isnan(heights(x, y)) ? 0 : 1; });
    seen = blurred(seen, 3, 3, 1);
    const double curl = scanner.curl * random.uniform(0, 3) / pixel;
    depths.fill([&](int x, int y) { return heights(x, y) + curl * (1 - seen(x, y)); });
    const double gain = spread(random, 0.7, 1.4) / pixel;
    for (int octave = 0; octave < scanner.octaves; ++octave) {
      // A wide grain is a narrow one, magnified.
      const double zoom = std::max(scanner.finest * std::pow(2.2, octave) / 1.5, 1.0);
      const Raster noise = grain(static_cast<int>(side / zoom) + 2,
                                 scanner.finest * std::pow(2.2, octave) / zoom, random);
      const double level =
          gain * scanner.level * std::pow(scanner.growth, octave * (octave + 1) / 4.0);
      depths.fill([&](int x, int y) {
        return depths(x, y) + level * noise.between({x / zoom, y / zoom, 0});
      });
    }
    shift = scanner.misfit * random.gaussian() * random.direction();
  }

  [[nodiscard]] Point in_pixels(const Point& p) const {
    return turn * (p + shift) / pixel + Point{depths.side / 2.0, depths.side / 2.0, 0};
  }

  Raster depths;
  Raster cosines;  ///< Between the line of sight and the normal.
  double pixel;
  internal::Matrix3 turn;
  Point shift{};
};

/// The mean of the views' signed distances, or nothing.
double fused_distance(std::span<const View> views, const Point& place) {
  constexpr double truncation = 3.5;
  double sum = 0;
  double total = 0;
  for (const View& view : views) {
    const Point seen = view.in_pixels(place);
    const double cosine = view.cosines.between(seen);
    const double distance = (seen.z - view.depths.between(seen)) * view.pixel * cosine;
    if (!(std::abs(distance) < truncation)) continue;
    const double weight = cosine * cosine * std::min(1 + distance / truncation, 1.0);
    sum += weight * distance;
    total += weight;
  }
  return total > 0 ? sum / total : nothing;
}

/// Marching cubes on the voxels that lie near the truth.
std::optional<Mesh> fused(std::span<const View> views, const Mesh& truth, double radius) {
  const int side = 2 * static_cast<int>(radius) + 10;
  const Point middle = side / 2.0 * Point{1, 1, 1};
  std::vector<double> volume(static_cast<std::size_t>(side * side * side), nothing);
  std::vector<bool> visited(volume.size());
  for (const Triangle& triangle : truth.triangles()) {
    const auto range = [&, &at = truth.points()](double Point::* axis) {
      const auto [a, b, c] = triangle;
      const auto [low, high] = std::minmax({at[a].*axis, at[b].*axis, at[c].*axis});
      return std::views::iota(static_cast<int>(low + middle.x) - 2,
                              static_cast<int>(high + middle.x) + 4);
    };
    for (const int z : range(&Point::z)) {
      for (const int y : range(&Point::y)) {
        for (const int x : range(&Point::x)) {
          const int place = x + side * (y + side * z);
          const auto node = static_cast<std::size_t>(place);
          if (visited[node]) continue;
          visited[node] = true;
          volume[node] = fused_distance(views, Vec3<int>{x, y, z}.as<double>() - middle);
        }
      }
    }
  }
  const std::optional<Mesh> surface = isosurface(volume, static_cast<std::size_t>(side));
  if (!surface) return std::nullopt;
  return mapped(*surface, [&](const Point& p) { return p - middle; });
}

/// A piece of the shape, finely meshed and perhaps carved, for a scan that will have `faces` faces.
Mesh object_of(const Mesh& shape, bool smooth, double faces, Random& random) {
  const double share = chance(random, 0.8) ? spread(random, 0.1, 0.7) : spread(random, 0.02, 0.1);
  const Mesh piece =
      excerpt(smooth ? calmed(shape) : shape, static_cast<int>(share * faces), random);
  // A print shows the facets of its model.
  Mesh object = refined(piece, 2 * faces, smooth && chance(random, 0.75));
  if (!smooth && chance(random, 0.4)) object = softened(object, whole(random, 1, 12));
  const double edges = std::sqrt(static_cast<double>(object.face_count()) / faces);
  return chance(random, 0.45) ? carved(object, random, edges * spread(random, 0.7, 2.5)) : object;
}

/// The same for a cheap camera, which people point at things that are large for its pixels.
Mesh large_object_of(const Mesh& shape, bool smooth, double faces, Random& random) {
  const Mesh plain = softened(shape, smooth ? whole(random, 2, 10) : 0);
  const Mesh piece = excerpt(plain, static_cast<int>(spread(random, 0.008, 0.05) * faces), random);
  return refined(piece, faces, smooth || chance(random, 0.8));
}

}  // namespace

Example from_fusion(const Mesh& shape, bool smooth, bool decimated, Random& random) {
  constexpr double faces_per_area = 2.9;  // Of marching cubes.
  const double faces = random.uniform(4000, decimated ? 5500 : 10000);
  const double thinning = decimated ? spread(random, 1.6, 6) : 1;
  const bool cheap = chance(random, decimated ? 0.1 : 0.7);
  const Mesh object =
      standardized((cheap ? large_object_of : object_of)(shape, smooth, faces, random));
  const double scale = std::sqrt(faces * thinning / faces_per_area / (4 * std::numbers::pi));
  const Mesh truth = mapped(object, [&](const Point& p) { return scale * p; });
  const double radius =
      norm(std::ranges::max(truth.points(), {}, [](const Point& p) { return norm(p); }));
  if (radius > 90) return from_fusion(shape, smooth, decimated, random);

  const Scanner scanner(0.92 * std::sqrt(thinning), cheap, random);
  const FaceVectors normals = face_normals(truth);
  std::vector<View> views;
  for (int i = whole(random, 6, 14); i > 0; --i) {
    const auto face = static_cast<std::size_t>(whole(random, 1, static_cast<int>(normals.size())));
    const Point eye = normalized(normals[face - 1].as<double>() + 0.7 * random.direction());
    views.emplace_back(truth, radius, eye, scanner, random);
  }
  const std::optional<Mesh> surface = fused(views, truth, radius);
  if (!surface || static_cast<double>(surface->face_count()) < 0.5 * faces * thinning)
    return from_fusion(shape, smooth, decimated, random);

  Mesh scan = remove_selection(*surface, select_small_parts(*surface, {.fraction = 0.1}));
  if (chance(random, 0.2)) scan = softened(scan, 1);
  if (const double left = static_cast<double>(scan.face_count()) / thinning; decimated) {
    scan = chance(random, 0.5) ? simplify(scan, {.faces = static_cast<std::size_t>(left)})
                               : thinned(scan, left);
  }
  const internal::SurfaceIndex index(truth);
  return {decimated ? "decimated" : "fused", scan,
          mapped(scan, [&](const Point& p) { return index.nearest(p).point; })};
}

}  // namespace facetflow::train
