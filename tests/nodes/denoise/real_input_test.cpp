#include "facetflow/nodes/denoise/denoise.h"
#include "facetflow/nodes/measure/errors.h"
#include "facetflow/nodes/remesh/simplify.h"
#include "tests/support/scans.h"
#include "tools/train/blanks.h"

namespace facetflow::test {
namespace {

/// Faint noise a few edges wide, on irregular faces. The trainer's scanners have no part in it.
Mesh decimated_scan(const Mesh& shape, double sigma) {
  const Mesh grainy =
      run_graph("smooth_taubin", add_noise(shape, {.sigma = sigma}), {{"iterations", "1"}});
  return simplify(grainy, {.faces = shape.face_count() / 4});
}

/// The sum of areas times angles in each octant.
std::array<double, 8> errors_by_octant(const Mesh& mesh, const Mesh& truth) {
  const FaceScalars angles =
      normal_errors(mesh, face_normals(mesh), reference_normals(mesh, truth));
  const FaceScalars areas = face_areas(mesh);
  const FacePoints centroids = face_centroids(mesh);
  std::array<double, 8> sums{};
  for (std::size_t face = 0; face < mesh.face_count(); ++face) {
    const Point& p = centroids[face];
    sums.at((p.x > 0 ? 1U : 0U) + (p.y > 0 ? 2U : 0U) + (p.z > 0 ? 4U : 0U)) +=
        areas[face] * angles[face];
  }
  return sums;
}

}  // namespace

TEST_CASE("a decimated scan comes out better than from Taubin's filter, everywhere on it") {
  for (const Mesh& shape : {make_torus(128), make_bumpy_cube(64), make_part(96)}) {
    for (const double sigma : {0.06, 0.15}) {
      INFO(shape.face_count(), " faces, noise ", sigma);
      const Mesh scan = decimated_scan(shape, sigma);
      const auto ours = errors_by_octant(denoise(scan), shape);
      const auto plain = errors_by_octant(run_graph("smooth_taubin", scan), shape);
      for (std::size_t i = 0; i < ours.size(); ++i) CHECK(ours.at(i) < plain.at(i));
    }
  }
}

TEST_CASE("relief that spans many edges loses its noise") {
  const Mesh truth = height_field(120, [](double x, double y) {
    return hills(x, y) + 0.5 * std::sin(x / 4.5) * std::sin(y / 4.5);
  });
  const Mesh noisy = add_noise(truth, {.sigma = 0.2});
  CHECK(mean_angle(denoise(noisy), truth) < mean_angle(run_graph("denoise_normals", noisy), truth));
}

TEST_CASE("a CAD program's slivers and fans keep every bit") {
  for (std::uint64_t seed = 0; seed < 30; ++seed) {
    CAPTURE(seed);
    internal::Random random(99, seed);
    const Mesh plate = train::machined_plate(random);
    CHECK(largest_shift(denoise(plate), plate) == 0);
  }
}

TEST_CASE("a clean model that was simplified is no scan") {
  for (const Mesh& shape : {make_torus(96), make_part(64)}) {
    const Mesh model = simplify(shape, {.faces = 2000});
    CHECK(mean_angle(denoise(model), model) < 0.1);
  }
}

TEST_CASE("noise on half of a part goes, and the other half keeps its relief") {
  const Mesh truth = height_field(120, terrain());
  internal::Random random(1, 0);
  Soup soup(truth);
  for (Point& point : soup.points) point.z += point.x < 60 ? 0.2 * random.gaussian() : 0;
  const Mesh noisy = truth.with_points({soup.points.begin(), soup.points.end()});
  const Mesh result = denoise(noisy);
  const FaceScalars angles = normal_errors(result, face_normals(result), face_normals(truth));
  const auto mean_between = [&](double low, double high) {
    Point sum{};
    for (std::size_t face = 0; face < angles.size(); ++face) {
      const double x = truth.points()[truth.triangles()[face][0]].x;
      if (x > low && x < high) sum += {angles[face], 1, 0};
    }
    return sum.x / sum.y;
  };
  CHECK(mean_between(0, 50) < 0.7 * mean_angle(noisy, truth));  // Which is half of that there.
  CHECK(mean_between(70, 120) < 0.5);
}

}  // namespace facetflow::test
