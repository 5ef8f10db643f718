#include "facetflow/nodes/denoise/sampling/sampling.h"

#include "facetflow/nodes/denoise/denoise.h"
#include "facetflow/nodes/denoise/learned/network.h"
#include "tests/support/scans.h"
#include "tools/train/isosurface.h"

namespace facetflow::test {
namespace {

using internal::Sampling;

Sampling sampling_of(const Mesh& mesh) {
  return NormalEstimate(moved(mesh, turned)).sampling();
}

/// Marching cubes over ±20 on a unit lattice, with independent errors of `sigma` at its nodes.
Mesh marched(const Distance& solid, double sigma = 0) {
  internal::Random random(2, 0);
  std::vector<double> values;
  for (int i = 0; i < 41 * 41 * 41; ++i) {
    const Point node = Vec3<int>{i % 41, i / 41 % 41, i / 41 / 41}.as<double>();
    values.push_back(solid(node - Point{20, 20, 20}) + sigma * random.gaussian());
  }
  return moved(train::isosurface(values, 41).value_or(Mesh()),
               [](const Point& p) { return p - Point{20, 20, 20}; });
}

Distance slope_with(const Heights& relief) {
  return [=](const Point& p) { return p.z - 0.3 * p.x - 0.2 * p.y - relief(p.x + 20, p.y + 20); };
}

}  // namespace

TEST_CASE("each sampling is told in any pose") {
  const Mesh ground = with_height_noise(height_field(40, hills), 0.1);
  CHECK(sampling_of(ground) == Sampling::height_field);
  CHECK(sampling_of(seen_by_camera(ground)) == Sampling::depth_camera);

  const Mesh round = marched(ball(15.3), 0.1);
  CHECK(sampling_of(round) == Sampling::isosurface);
  CHECK(sampling_of(marched(slope_with(terrain()))) == Sampling::isosurface);
  const Mesh sliced = moved(round, [](const Point& p) { return Point{p.x, 0.7 * p.y, 3 * p.z}; });
  CHECK(sampling_of(sliced) == Sampling::isosurface);

  for (const Mesh& other : {add_noise(round, {.sigma = 0.05}), make_cube(12), make_part(24),
                            make_sphere(12), make_torus(24), make_plane(20)}) {
    CAPTURE(other.face_count());
    CHECK(sampling_of(other) == Sampling::general);
  }
}

TEST_CASE("scattered points are a height field if their heights are rounded") {
  const Mesh scattered = height_field(40, hills, 0.3);
  CHECK(sampling_of(scattered) == Sampling::general);
  const Mesh terraces =
      moved(scattered, [](const Point& p) { return Point{p.x, p.y, std::round(4 * p.z) / 4}; });
  CHECK(NormalEstimate(terraces).sampling() == Sampling::height_field);
  CHECK(sampling_of(terraces) == Sampling::general);  // Turned, they could be a saw's marks.
  CHECK(mean_angle(denoise(terraces), scattered) < 0.4 * mean_angle(terraces, scattered));
}

TEST_CASE("an isosurface loses its grain, and keeps its relief") {
  const Mesh grainy = marched(ball(15.3), 0.1);
  const auto error_of_ball = [](const Mesh& mesh) {
    return mean_angle(mesh, moved(mesh, [](const Point& p) { return 15.3 * normalized(p); }));
  };
  CHECK(error_of_ball(denoise(grainy)) < 0.3 * error_of_ball(grainy));

  for (const Heights& relief : {terrain(), lumps(8, 0.3), Heights(knurl)}) {
    const Mesh clean = marched(slope_with(relief));
    CHECK(mean_angle(denoise(clean), clean) < 0.15);
  }
}

TEST_CASE("the built-in weights are whole stages, and under 4 MB") {
  std::size_t total = 0;
  for (const std::string_view name : internal::sampling_names) {
    const std::size_t size = internal::denoiser_file(name).size();
    CHECK(size > 0);
    CHECK(size % internal::encoded_network_size == 0);
    total += size;
  }
  CHECK(total < 4'000'000);
}

}  // namespace facetflow::test
