#include "facetflow/nodes/denoise/sampling/pixel_grid.h"

#include "facetflow/nodes/denoise/denoise.h"
#include "tests/support/scans.h"

namespace facetflow::test {
namespace {

using internal::find_pixel_grid;

Mesh noisy_hills() {
  return with_height_noise(height_field(40, hills), 0.05);
}

/// With holes, and in each cell whichever diagonal.
Mesh ragged(const Mesh& field) {
  const Buffer<Point> points = field.source_points();
  Soup soup({points.begin(), points.end()}, {});
  for (Index i = 0; i < 39 * 40; ++i) {
    if (i % 40 == 39 || i % 97 == 0) continue;
    std::array quad{i, i + 1, i + 41, i + 40};
    if (i * i / 7 % 2 == 0) std::ranges::rotate(quad, quad.begin() + 1);
    soup.triangles.insert(soup.triangles.end(),
                          {{quad[0], quad[1], quad[2]}, {quad[0], quad[2], quad[3]}});
  }
  return soup.mesh();
}

void check_rays(const Mesh& mesh, bool perspective) {
  const Point offset{5e5, -4e6, 70};
  const auto grid = find_pixel_grid(moved(mesh, [&](const Point& p) {
                      return turned(p) + offset;
                    })).value_or(internal::PixelGrid());
  REQUIRE(grid.rays.size() == mesh.vertex_count());
  CHECK(grid.perspective == perspective);
  double worst = 0;
  for (std::size_t i = 0; i < mesh.vertex_count(); ++i) {
    const Point expected = perspective ? -normalized(mesh.points()[i]) : Point{0, 0, 1};
    worst = worse(worst, norm(turned_back(grid.rays[i].as<double>()) - expected));
  }
  CHECK(worst < 1e-4);
}

}  // namespace

TEST_CASE("the lines of sight are found in any pose, with holes and mixed diagonals") {
  for (const Mesh& field : {noisy_hills(), ragged(noisy_hills())}) {
    check_rays(field, false);
    check_rays(seen_by_camera(field), true);
  }
}

TEST_CASE("rounded heights are told from a saw's marks, and from an engraving") {
  const auto step_of = [](const Heights& heights) {
    return find_pixel_grid(moved(height_field(40, heights), turned))
        .value_or(internal::PixelGrid())
        .step;
  };
  CHECK(step_of([](double x, double y) { return 0.3 * std::round(hills(x, y) / 0.3); }) ==
        doctest::Approx(0.3));
  CHECK(step_of([](double x, double y) { return std::fmod(x + 0.23 * y, 6) / 20; }) == 0);
  CHECK(step_of([](double x, double y) { return std::hypot(x - 20, y - 20) < 9 ? 1 : 0; }) == 0);
}

TEST_CASE("other meshes have none") {
  CHECK_FALSE(find_pixel_grid(make_plane(20)));
  CHECK_FALSE(find_pixel_grid(add_noise(make_sphere(16))));
  CHECK_FALSE(find_pixel_grid(with_height_noise(height_field(40, hills, 0.1), 0.05)));
  CHECK_FALSE(find_pixel_grid(add_noise(make_plane(40), {.direction = NoiseDirection::random})));
  const Mesh rolled = moved(noisy_hills(), [](const Point& p) {
    return Point{(15 + p.z) * std::sin(p.x / 15), p.y, (15 + p.z) * std::cos(p.x / 15)};
  });
  CHECK_FALSE(find_pixel_grid(rolled));
}

TEST_CASE("fitting along the rays recovers heights from their normals") {
  const Mesh truth = height_field(40, hills);
  const Mesh noisy = noisy_hills();
  const auto up = noisy.field<Vertex>(Buffer<Vector>(noisy.vertex_count(), {0, 0, 1}));
  const auto lifts = noisy.field<Face>(Buffer<double>(noisy.face_count(), 0));
  CHECK(mean_angle(internal::fit_along_rays(noisy, up, face_normals(truth), lifts, 28), truth) <
        0.15);
}

TEST_CASE("a denoised height field is still on its grid") {
  const Mesh noisy = noisy_hills();
  const auto flat = [](const Point& p) { return Point{p.x, p.y, 0}; };
  const Mesh result = denoise(noisy);
  CHECK(largest_shift(result, noisy) > 0.1);
  CHECK(largest_shift(moved(result, flat), moved(noisy, flat)) < 1e-9);
}

}  // namespace facetflow::test
