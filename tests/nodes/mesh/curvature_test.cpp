#include "facetflow/nodes/mesh/curvature.h"

#include "tests/support/meshes.h"

namespace facetflow::test {

TEST_CASE("a sphere's curvatures are one over its radius, and a plane's are zero") {
  const Mesh ball = moved(make_sphere(24), [](const Point& p) { return 2 * p; });
  const PrincipalCurvatures principal = principal_curvatures(ball);
  CHECK(highest(principal.max) == doctest::Approx(0.5));
  CHECK(lowest(principal.min) == doctest::Approx(0.5));
  const VertexScalars gaussian = gaussian_curvature(ball);
  CHECK(lowest(gaussian) == doctest::Approx(0.25).epsilon(0.01));
  CHECK(highest(gaussian) == doctest::Approx(0.25).epsilon(0.01));
  for (const VertexScalars& flat :
       {gaussian_curvature(make_plane(4)), principal_curvatures(make_plane(4)).min})
    CHECK(std::ranges::all_of(flat, [](double value) { return std::abs(value) < 1e-12; }));
}

TEST_CASE("a torus bends most around its tube, and is a saddle on the inside") {
  const Mesh torus = make_torus(64);
  const PrincipalCurvatures principal = principal_curvatures(torus);
  const VertexScalars gaussian = gaussian_curvature(torus);
  std::array<double, 4> errors{};
  for (std::size_t i = 0; i < torus.vertex_count(); ++i) {
    const Point& p = torus.points()[i];
    const double distance = std::hypot(p.x, p.y);
    const double around_axis = (distance - 0.7) / (0.3 * distance);
    const std::array own{
        principal.max[i] - 1 / 0.3, principal.min[i] - around_axis,
        (gaussian[i] - around_axis / 0.3) / 3,
        dot(principal.max_directions[i].as<double>(), Point{-p.y, p.x, 0} / distance)};
    for (std::size_t k = 0; k < own.size(); ++k) errors[k] = worse(errors[k], std::abs(own[k]));
  }
  CHECK(errors[0] < 0.05 / 0.3);
  CHECK(errors[1] < 0.1);
  CHECK(errors[2] < 0.1);
  CHECK(errors[3] < 0.1);
}

TEST_CASE("curvatures are finite whatever the mesh") {
  const Mesh mesh = damaged_cube().mesh();
  for (const VertexScalars& field : {gaussian_curvature(mesh), principal_curvatures(mesh).max})
    CHECK(std::ranges::all_of(field, [](double value) { return std::isfinite(value); }));
}

}  // namespace facetflow::test
