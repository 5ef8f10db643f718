#include "facetflow/nodes/measure/errors.h"

#include <numbers>

#include "tests/support/meshes.h"

namespace facetflow::test {

TEST_CASE("δ between a plane and its tilted copy is the tilt") {
  const Mesh plane = make_plane(4);
  const double tilt = 10 * std::numbers::pi / 180;
  const Mesh tilted = Soup(moved(plane, [&](const Point& p) {
                        return Point{p.x * std::cos(tilt), p.y, p.x * std::sin(tilt)};
                      })).mesh();
  CHECK(mean_angle(tilted, plane) == doctest::Approx(10));
}

TEST_CASE("faces correspond by file order, however the two meshes are numbered inside") {
  const Soup clean(make_sphere(10));
  Soup turned_copy = clean;
  for (Point& point : turned_copy.points) point = {-point.x, -point.y, point.z};
  const Mesh mesh = clean.mesh();
  Warnings warnings;
  const FaceVectors matched = reference_normals(mesh, turned_copy.mesh(), warnings.sink);
  CHECK(warnings.text.empty());
  const Vector own = face_normals(mesh)[3];
  CHECK(norm(matched[3] - Vector{-own.x, -own.y, own.z}) < 1e-6);
}

TEST_CASE("meshes with different faces are compared by nearest point, with a warning") {
  const Mesh mesh = make_cube(5);
  Warnings warnings;
  const FaceVectors nearest = reference_normals(mesh, make_cube(3), warnings.sink);
  CHECK(std::ranges::equal(nearest, face_normals(mesh)));
  CHECK(warnings.text == Has("different faces"));
}

TEST_CASE("a mesh that has collapsed gets the worst score, and is no reference") {
  const Mesh ball = make_sphere(6);
  const Mesh point = moved(ball, [](const Point&) { return Point{}; });
  const Mesh line = moved(ball, [](const Point& p) { return Point{p.x, 0, 0}; });
  for (const Mesh& collapsed : {point, line}) {
    CHECK(mean_angle(collapsed, ball) == 180);
    CHECK(lowest(edge_errors(ball, face_normals(collapsed), face_normals(ball))) == 180);
    CHECK(error_of([&] { mean_angle(ball, collapsed); }) == Has("the reference has no area"));
  }
  const Mesh damaged = damaged_cube().mesh();
  CHECK(mean_angle(damaged, damaged) == 0);
}

TEST_CASE("the tests' own measures let no NaN pass") {
  CHECK(std::isnan(highest(std::array<double, 3>{1, NAN, 2})));
  CHECK(std::isnan(lowest(std::array<double, 3>{1, NAN, 0})));
  CHECK(highest(std::array{1.0, 3.0, 2.0}) == 3);
  CHECK(lowest(std::array{2.0, 1.0, 3.0}) == 1);
}

TEST_CASE("θ is the error of the angle across an edge") {
  const Mesh plane = make_plane(4);
  const Mesh folded = moved(plane, [](const Point& p) { return Point{p.x, p.y, std::abs(p.x)}; });
  const EdgeScalars errors = edge_errors(plane, face_normals(folded), face_normals(plane));
  CHECK(std::ranges::count_if(errors, [](double angle) { return std::abs(angle - 90) < 1e-4; }) ==
        4);
  CHECK(std::ranges::count_if(errors, [](double angle) { return angle > 1e-4; }) == 4);
}

TEST_CASE("distances are to the surface, not to its vertices, even at survey coordinates") {
  const Point offset{512345, 5412345, 300};
  const Mesh coarse = moved(make_cube(1), [&](const Point& p) { return turned(p) + offset; });
  const Mesh fine = make_plane(7);
  const Mesh above = moved(fine, [&](const Point& p) { return turned({p.x, p.y, 1.25}) + offset; });
  for (const double distance : surface_distances(above, coarse))
    CHECK(std::abs(distance - 0.25) < 1e-8);
}

TEST_CASE("STED ignores rigid motion and even scaling, and weights edges by their true lengths") {
  const Mesh part = noisy_part();
  CHECK(highest(edge_length_deviations(moved(part, [](const Point& p) { return 3 * turned(p); }),
                                       part)) < 1e-6);
  // Sides of 3, 4 and 5 become 3, 0 and 3.
  const Mesh triangle = Soup({{0, 0, 0}, {3, 0, 0}, {0, 4, 0}}, {{0, 1, 2}}).mesh();
  const Mesh crushed = moved(triangle, [](const Point& p) { return Point{p.x, 0, 0}; });
  CHECK(edge_length_deviations(crushed, triangle)[0] == doctest::Approx(std::sqrt(0.4 - 0.25)));
}

TEST_CASE("a reference with degenerate faces gives finite distances") {
  const Mesh damaged = damaged_cube().mesh();
  CHECK(std::ranges::all_of(surface_distances(damaged, damaged),
                            [](double distance) { return distance < 1e-12; }));
}

TEST_CASE("vertex deviations see sliding, and leave out a shift of the whole (Fig. 5)") {
  using internal::Value;
  const Mesh plane = make_plane(2);
  const Mesh slid =
      moved(plane, [](const Point& p) { return p + Point{p == Point{0, 0, 0} ? 0.9 : 0, 0, 5e6}; });
  const VertexScalars aligned = vertex_deviations(slid, plane);
  for (Index i = 0; i < aligned.size(); ++i)
    CHECK(aligned[i] == doctest::Approx(plane.points()[i] == Point{0, 0, 0} ? 0.8 : 0.1));
  CHECK(lowest(vertex_deviations(slid, plane, false)) == 5e6);

  // A copy whose file numbers the vertices the other way round.
  Soup copy;
  for (Index i = 9; i-- > 0;) copy.points.push_back(Soup(plane).points[i]);
  for (const auto& [a, b, c] : plane.triangles()) copy.triangles.push_back({8 - a, 8 - b, 8 - c});
  const auto output = [&](const std::string& name) {
    return call_node(
               "vertex_deviation",
               {{"mesh", Value::of(Soup(slid).mesh())}, {"reference", Value::of(copy.mesh())}},
               name)
        .as<double>();
  };
  CHECK(output("max") == doctest::Approx(0.8));
  CHECK(output("mean") == doctest::Approx(1.6 / 9));
  CHECK(output("norm") == doctest::Approx(std::sqrt(0.72)));
  CHECK(error_of([&] { vertex_deviations(plane, make_plane(3)); }) == Has("different faces"));
}

}  // namespace facetflow::test
