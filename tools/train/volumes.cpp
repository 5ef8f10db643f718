#include <algorithm>

#include "facetflow/nodes/numerics/rotation.h"
#include "tools/train/isosurface.h"
#include "tools/train/relief.h"
#include "tools/train/scanners.h"
#include "tools/train/shapes.h"

// Within this file, lengths are in cells.

namespace facetflow::train {
namespace {

constexpr int cells = 26;
constexpr std::size_t side = cells + 1;

/// A value for each node of the lattice, with x running fastest.
using Volume = std::vector<double>;

Volume volume_of(const std::function<double(const Point&)>& value) {
  Volume volume(side * side * side);
  for (std::size_t i = 0; i < volume.size(); ++i)
    volume[i] = value(Vec3<std::size_t>{i % side, i / side % side, i / side / side}.as<double>());
  return volume;
}

Volume blurred(Volume volume, const Point& sigmas) {
  std::size_t stride = 1;
  for (const double sigma : {sigmas.x, sigmas.y, sigmas.z}) {
    std::array<double, 6> weights{};
    for (std::size_t k = 0; k < weights.size(); ++k)
      weights[k] = std::exp(-std::pow(static_cast<double>(k) / sigma, 2) / 2) / (k == 0 ? 2 : 1);
    const double total = 2 * std::reduce(weights.begin(), weights.end());
    const Volume before = volume;
    for (std::size_t i = 0; i < volume.size(); ++i) {
      const std::size_t place = i / stride % side;
      volume[i] = 0;
      for (std::size_t k = 0; k < weights.size(); ++k) {
        volume[i] += weights[k] / total *
                     (before[i - stride * std::min(k, place)] +
                      before[i + stride * std::min(k, side - 1 - place)]);
      }
    }
    stride *= side;
  }
  return volume;
}

/// With a standard deviation of about 1, and correlated over `size`; in streaks, at times.
Volume grain(double size, Random& random) {
  const double most = chance(random, 0.3) ? 1.6 : 1.1;
  const Point sizes{size * spread(random, 1 / most, most), size * spread(random, 1 / most, most),
                    size * spread(random, 1 / most, most)};
  Volume noise = blurred(volume_of([&](const Point&) { return random.gaussian(); }), sizes);
  const double squares = std::inner_product(noise.begin(), noise.end(), noise.begin(), 0.0);
  for (double& value : noise) value /= std::sqrt(squares / static_cast<double>(noise.size()));
  return noise;
}

/// A solid whose surface passes through the origin: a close view of one, or a gently curved slab
/// that may lie almost in a plane of the lattice.
Solid random_ground(Random& random) {
  if (chance(random, 0.25)) {
    const Point up = normalized(Point{0, 0, 1} + spread(random, 0.08, 2) * random.direction());
    const double size = spread(random, 20, 120);
    const Solid hills = random_field(random, size);
    const double height = size * spread(random, 0.002, 0.1);
    return [=](const Point& p) { return dot(p, up) - height * (hills(p) - hills({})); };
  }
  const Solid solid = random_solid(random);
  const Point outwards = random.direction();
  Point aim = 1.5 * outwards;
  while (solid(aim) > 0 && dot(aim, outwards) > 0) aim -= 0.01 * outwards;
  const double zoom = spread(random, 14, 110);
  const internal::Matrix3 turn = internal::rotation_between(
      {0, 0, 1}, chance(random, 0.3) ? Point{0, 0, 1} : random.direction());
  return [=](const Point& p) { return zoom * solid(aim + turn * p / zoom); };
}

/// A reconstruction's or a tomograph's values: a step from inside to outside, and grain.
Volume measured(Volume distances, double level, Random& random) {
  const double step = chance(random, 0.5) ? spread(random, 0.6, 3) : 1e3;
  // Wider grain than this could as well be relief.
  const Volume fine = grain(random.uniform(0.25, 0.75), random);
  const Solid patches = random_field(random, spread(random, 12, 50));
  const double unevenness = random.uniform(0, 0.4);
  const Volume gains = volume_of([&](const Point& p) { return std::exp(unevenness * patches(p)); });
  for (std::size_t i = 0; i < distances.size(); ++i) {
    const double noise = level * gains[i] * fine[i];
    distances[i] = std::tanh((distances[i] + noise) / step);
  }
  return distances;
}

}  // namespace

Example from_volume(Random& random) {
  const bool clean = chance(random, 0.35);
  const Solid ground = random_ground(random);
  const double level =
      chance(random, 0.7) ? spread(random, 0.02, 0.3) : spread(random, 0.003, 0.02);
  // Lumps under a strong grain are seldom relief.
  const double carved_if_noisy = level < 0.05 ? 0.6 : 0.08;
  const bool carved = chance(random, clean ? 0.9 : carved_if_noisy);
  const Solid relief = random_relief(random, spread(random, 0.8, 1.5));
  const double base = relief({});
  const Solid solid =
      carved ? Solid([&](const Point& p) { return ground(p) - relief(p) + base; }) : ground;

  const double slices = chance(random, 0.15) ? spread(random, 1, 2) : 1;
  const auto in_space = [&](const Point& node) {
    const Point p = node - cells / 2.0 * Point{1, 1, 1};
    return Point{p.x, p.y, slices * p.z};
  };
  Volume volume = volume_of([&](const Point& node) { return solid(in_space(node)); });
  if (!clean) volume = measured(volume, level, random);
  const std::optional<Mesh> surface = isosurface(volume, side);
  if (!surface || surface->face_count() < 900) return from_volume(random);
  const Mesh noisy = mapped(*surface, in_space);
  return {clean ? "clean" : "grain", noisy, clean ? noisy : projected(noisy, solid)};
}

}  // namespace facetflow::train
