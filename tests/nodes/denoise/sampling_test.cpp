#include "facetflow/nodes/denoise/sampling/sampling.h"

#include "facetflow/nodes/denoise/denoise.h"
#include "tests/support/scans.h"
#include "tools/train/isosurface.h"

namespace facetflow::test {
namespace {

/// What the sampling most looks like, once the mesh is turned.
std::string sampling_of(const Mesh& mesh) {
  const auto [grid, lattice] = internal::sampling_of(moved(mesh, turned));
  if (grid) return grid->perspective ? "depth camera" : "height field";
  return lattice > 0.4 ? "isosurface" : "general";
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
  CHECK(sampling_of(ground) == "height field");
  CHECK(sampling_of(seen_by_camera(ground)) == "depth camera");

  const Mesh round = marched(ball(15.3), 0.1);
  CHECK(sampling_of(round) == "isosurface");
  CHECK(sampling_of(marched(slope_with(terrain()))) == "isosurface");
  const Mesh sliced = moved(round, [](const Point& p) { return Point{p.x, 0.7 * p.y, 3 * p.z}; });
  CHECK(sampling_of(sliced) == "isosurface");

  for (const Mesh& other : {add_noise(round, {.sigma = 0.05}), make_cube(12), make_part(24),
                            make_sphere(12), make_torus(24), make_plane(20)}) {
    CAPTURE(other.face_count());
    CHECK(sampling_of(other) == "general");
  }
}

TEST_CASE("scattered points are a height field if their heights are rounded") {
  const Mesh scattered = height_field(40, hills, 0.3);
  CHECK(sampling_of(scattered) == "general");
  const Mesh terraces =
      moved(scattered, [](const Point& p) { return Point{p.x, p.y, std::round(4 * p.z) / 4}; });
  CHECK(internal::sampling_of(terraces).grid);
  CHECK(sampling_of(terraces) == "general");  // Turned, they could be a saw's marks.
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

TEST_CASE("an isosurface of a cheap camera's fused views loses its lumps too") {
  const std::array octaves{lumps(5, 0.12), lumps(10, 0.2), lumps(20, 0.3)};
  const Mesh slope =
      marched(slope_with([&](double x, double y) {
                return octaves[0](x, y) + octaves[1](x + 50, y) + octaves[2](x, y + 50);
              }),
              0.08);
  const Mesh truth =
      moved(slope, [](const Point& p) { return Point{p.x, p.y, 0.3 * p.x + 0.2 * p.y}; });
  const double plain = mean_angle(run_graph("smooth_taubin", slope), truth);
  CHECK(mean_angle(denoise(slope), truth) < 0.7 * plain);
}

TEST_CASE("a sampling that is missed costs little") {
  const auto error_with = [](const Mesh& noisy, const Mesh& truth, internal::Sampling sampling) {
    const Neighborhood near = topological_neighborhood(noisy, denoising_rings);
    Mesh mesh = noisy;
    for (NormalEstimate estimate(noisy, std::move(sampling)); estimate.stages_left() > 0;) {
      estimate = predict_normals(mesh, noisy, near, estimate);
      mesh = follow_estimate(mesh, noisy, estimate);
    }
    return mean_angle(mesh, truth);
  };
  const Mesh grainy = marched(ball(15.3), 0.1);
  const Mesh ground = height_field(60, terrain());
  for (const auto& [noisy, truth] :
       {std::pair(grainy, moved(grainy, [](const Point& p) { return 15.3 * normalized(p); })),
        std::pair(with_height_noise(ground, 0.1), ground)}) {
    const double gain =
        mean_angle(noisy, truth) - error_with(noisy, truth, internal::sampling_of(noisy));
    CHECK(mean_angle(noisy, truth) - error_with(noisy, truth, {}) > 0.9 * gain);
  }
}

}  // namespace facetflow::test
