#include "facetflow/nodes/measure/signed_deviation.h"

#include "tests/nodes/solid/checks.h"

namespace facetflow::test {

using internal::SignedDeviation;

TEST_CASE("deviation is signed and by area, whatever the faces") {
  // The distance is 0.1 x + 0.02, which is even from -0.08 to 0.12.
  const Mesh slope =
      moved(make_plane(1), [](const Point& p) { return Point{p.x, p.y, 0.1 * p.x + 0.02}; });
  Warnings warnings;
  const SignedDeviation found(slope, make_plane(7), 0.05, warnings.sink);
  CHECK(found.mean == doctest::Approx(0.02).scale(0).epsilon(0.02));
  CHECK(found.rms == doctest::Approx(std::sqrt(0.0004 + 0.01 / 3)).scale(0).epsilon(0.01));
  CHECK(found.within == doctest::Approx(0.5).epsilon(0.005));
  CHECK(found.least.value == doctest::Approx(-0.08));
  CHECK(found.greatest.value == doctest::Approx(0.12));
  CHECK(found.greatest.place.x == 1);
  CHECK(std::reduce(found.shares.begin(), found.shares.end()) == doctest::Approx(1));
  CHECK(found.shares[20] == doctest::Approx(found.range / 20 / 0.2).scale(0).epsilon(0.08));
}

TEST_CASE("outside is positive at sharp edges and tips, and of a reference that is inside out") {
  const Mesh blade = Soup({{0, 0, 0}, {0.05, 0, 0}, {0, 1, 0}, {0, 0, 1}},
                          {{0, 2, 1}, {0, 1, 3}, {0, 3, 2}, {1, 2, 3}})
                         .mesh();
  for (const Mesh& reference : {blade, inside_out(blade)})
    CHECK(SignedDeviation(ball_at({}, 1.2, 24), reference).least.value > 0.19);
  CHECK(SignedDeviation(ball_at({}, 0.5), make_cube(1)).greatest.value < -0.49);
}

TEST_CASE("a missing spike is seen, and so is the middle of a face over a pit") {
  Soup spiked(make_sphere(16));
  const Point tip = spiked.points[5] = 1.5 * spiked.points[5];
  const SignedDeviation found(make_sphere(16), spiked.mesh());
  CHECK(found.hausdorff() == doctest::Approx(0.5));
  CHECK(found.missed.place == tip);

  // Its vertices all lie on the corners of this, and the centre of its circle is furthest from
  // them.
  Soup corners;
  const Soup whole({{0, 0, 0}, {4, 0, 0}, {1, 3, 0}}, {{0, 1, 2}});
  for (const Point& corner : whole.points) corners.add(ball_at(corner, 1e-6, 2));
  CHECK(SignedDeviation(whole.mesh(), corners.mesh()).greatest.value ==
        doctest::Approx(std::sqrt(5)).scale(0).epsilon(2e-4));
}

TEST_CASE("meshes that lie apart are told to be aligned, but not one side of a shape") {
  const Mesh part = make_part(16);
  const auto warning = [&](const Mesh& mesh) {
    Warnings warnings;
    const SignedDeviation found(mesh, part, {}, warnings.sink);
    return warnings.text;
  };
  CHECK(warning(moved(part, turned)) == Has("run `align` first"));
  CHECK(warning(with_hole(part, {1, 0, 0}, 1.4)).empty());
  const Mesh line = Soup({{0, 0, 0}, {1, 0, 0}, {2, 0, 0}}, {{0, 1, 2}}).mesh();
  CHECK_THROWS_WITH(SignedDeviation(line, part), "the mesh has no area");
  CHECK_THROWS_WITH(SignedDeviation(part, line), "the reference has no area");
}

}  // namespace facetflow::test
