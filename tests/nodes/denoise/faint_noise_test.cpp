#include "facetflow/nodes/denoise/spectrum/faint_noise.h"

#include "tests/support/scans.h"

namespace facetflow::test {
namespace {

/// What it makes of a mesh that the stages have left as it was.
Mesh filtered(const Mesh& noisy) {
  const auto grid = internal::find_pixel_grid(noisy).value_or(internal::PixelGrid());
  REQUIRE(grid.rays.size() == noisy.vertex_count());
  return internal::remove_faint_noise(noisy, noisy, grid);
}

}  // namespace

TEST_CASE("a floor of white noise goes from under a relief, in any pose and in perspective") {
  const Mesh truth = height_field(70, terrain());
  const Mesh noisy = with_height_noise(truth, 0.02);
  const double limit = 0.7 * mean_angle(noisy, truth);
  CHECK(mean_angle(filtered(noisy), truth) < limit);
  CHECK(mean_angle(filtered(moved(noisy, turned)), moved(truth, turned)) < limit);
  CHECK(mean_angle(filtered(seen_by_camera(noisy)), seen_by_camera(truth)) < limit);
}

TEST_CASE("a pattern does not spare the noise that is as fine as itself") {
  const Mesh truth = height_field(70, [](double x, double y) { return 0.2 * std::sin(x + y); });
  const Mesh noisy = with_height_noise(truth, 0.05);
  CHECK(mean_angle(filtered(noisy), truth) < 0.35 * mean_angle(noisy, truth));
}

TEST_CASE("without a floor, no vertex moves") {
  const auto step = [](double x, double y) { return hills(x, y) + (x + 0.3 * y > 40 ? 1 : 0); };
  const Mesh rough = run_graph("smooth_laplacian", with_height_noise(height_field(70, hills), 0.3),
                               {{"iterations", "2"}, {"boundary", "fixed"}});
  for (const Mesh& clean : {height_field(70, terrain()), height_field(70, step), rough})
    CHECK(largest_shift(filtered(clean), clean) == 0);
}

TEST_CASE("a result with no more power than the relief has stays") {
  const Mesh truth = height_field(70, terrain());
  const Mesh noisy = with_height_noise(truth, 0.02);
  const auto grid = internal::find_pixel_grid(noisy).value_or(internal::PixelGrid());
  CHECK(mean_angle(internal::remove_faint_noise(truth, noisy, grid), truth) < 0.02);
}

}  // namespace facetflow::test
