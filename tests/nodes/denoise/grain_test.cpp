#include "facetflow/nodes/denoise/grain.h"

#include "facetflow/nodes/denoise/denoise.h"
#include "tests/support/scans.h"

namespace facetflow::test {

TEST_CASE("lumps up to the grain go and hills stay, whatever the sampling and the units") {
  const Heights bumps = lumps(10, 0.5);
  for (const double step : {0.6, 1.5}) {
    CAPTURE(step);
    const auto sampled = [&](double share) {
      const Mesh field = height_field(static_cast<int>(90 / step), [&](double x, double y) {
        return hills(step * x, step * y) + share * bumps(step * x, step * y);
      });
      return moved(field,
                   [&](const Point& p) { return 1e-3 * Point{step * p.x, step * p.y, p.z}; });
    };
    CHECK(mean_angle(sampled(1), sampled(0)) > 15);
    const Mesh result = denoise(sampled(1), {.grain = 0.01});
    CHECK(mean_angle(result, sampled(0)) < 3);
    CHECK(depth_error(result, sampled(0)) < 0.4 * depth_error(sampled(1), sampled(0)));
  }
}

TEST_CASE("a cube loses its bumps up to the grain, and keeps its edges and its large bumps") {
  const Mesh bumpy = make_bumpy_cube(64);
  const Mesh small = make_bumpy_cube(64, {0, 0, 1});
  CHECK(largest_shift(remove_grain(small, 0.2), make_cube(64)) <
        0.3 * largest_shift(small, make_cube(64)));
  const Mesh large = make_bumpy_cube(64, {1, 0, 0});
  CHECK(largest_shift(remove_grain(large, 0.12), large) <
        0.2 * largest_shift(large, make_cube(64)));
  CHECK(largest_shift(remove_grain(make_cube(16), 0.5), make_cube(16)) < 1e-3);
  CHECK(largest_shift(remove_grain(bumpy, 0), bumpy) == 0);
}

TEST_CASE("a ball and a thin ring keep their volume") {
  for (const Mesh& shape : {make_sphere(24), make_torus(48)})
    CHECK(volume_of(remove_grain(shape, 0.3)) ==
          doctest::Approx(volume_of(shape)).epsilon(0.02).scale(0));
}

TEST_CASE("a grain in the wrong units is an error that says so") {
  CHECK(error_of([] { remove_grain(make_cube(4), 24); }) == Has("file's units"));
  CHECK(error_of([] { denoise(make_cube(4), {.grain = -1}); }) == Has("grain"));
}

}  // namespace facetflow::test
