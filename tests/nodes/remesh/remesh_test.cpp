#include "tests/nodes/remesh/checks.h"

namespace facetflow::test {
namespace {

/// The share of the faces that have an angle under 30°.
double share_of_slivers(const Mesh& mesh) {
  const auto slivers = std::ranges::count_if(mesh.triangles(), [&](const Triangle& face) {
    return std::ranges::any_of(std::array{0U, 1U, 2U}, [&](std::size_t k) {
      const Point& at = mesh.points()[face[k]];
      return angle_between(mesh.points()[face[(k + 1) % 3]] - at,
                           mesh.points()[face[(k + 2) % 3]] - at) < 0.5236;
    });
  });
  return static_cast<double>(slivers) / static_cast<double>(mesh.face_count());
}

}  // namespace

TEST_CASE("remeshing gives even faces on the same surface, finer or coarser") {
  const Mesh torus = make_torus(64);
  for (const double length : {0.02, 0.1}) {
    CAPTURE(length);
    const Mesh even = remesh(torus, {.edge_length = length});
    CHECK(mean_edge_length(even) == doctest::Approx(length).scale(0).epsilon(0.1));
    CHECK(share_of_slivers(even) < 0.002);
    CHECK(farthest_from(even, torus) < 1e-12);
    CHECK(euler_number(even) == 0);
    CHECK(defects_of(even).empty());
    CHECK(folded_edges(even) == 0);
  }
}

TEST_CASE("remeshing keeps the edges and corners of a box, and the outline of a sheet") {
  for (const int resolution : {1, 40}) {
    const Mesh box = remesh(make_cube(resolution), {.edge_length = 0.17});
    CHECK(volume_of(box) == doctest::Approx(8).epsilon(1e-12));
    CHECK(mean_edge_length(box) == doctest::Approx(0.17).scale(0).epsilon(0.15));
    CHECK(whole_area(remesh(make_plane(resolution), {.edge_length = 0.17})) ==
          doctest::Approx(4).epsilon(1e-12));
  }
  CHECK(volume_of(remesh(make_cube(8), {.edge_length = 50})) == doctest::Approx(8));
  CHECK(volume_of(remesh(make_cube(40), {.edge_length = 0.3, .crease_angle = 180})) < 7.95);
}

TEST_CASE("noise is not taken for creases") {
  const Mesh even = remesh(add_noise(make_sphere(60), {.sigma = 0.25}), {.edge_length = 0.15});
  CHECK(mean_edge_length(even) == doctest::Approx(0.15).scale(0).epsilon(0.15));
  CHECK(share_of_slivers(even) < 0.02);
}

TEST_CASE("remeshing follows a field of lengths") {
  const Mesh plane = make_plane(4);
  const auto wanted = [](const Point& p) { return 0.06 + 0.04 * p.x; };
  const Mesh graded = remesh(plane, {.lengths = by_vertex(plane, wanted)});
  std::array<std::vector<double>, 2> ratios;
  for (const auto& [a, b, c] : graded.triangles()) {
    const Point middle = 0.5 * (graded.points()[a] + graded.points()[b]);
    ratios[middle.x > 0 ? 1 : 0].push_back(norm(graded.points()[a] - graded.points()[b]) /
                                           wanted(middle));
  }
  for (const auto& half : ratios)
    CHECK(std::reduce(half.begin(), half.end()) / static_cast<double>(half.size()) ==
          doctest::Approx(1).scale(0).epsilon(0.1));
}

TEST_CASE("the two sides of a thin wall stay apart") {
  const Mesh wall =
      moved(make_sphere(40), [](const Point& p) { return Point{p.x, p.y, 0.004 * p.z}; });
  const Mesh even = remesh(wall, {.edge_length = 0.1});
  for (std::size_t face = 0; face < even.face_count(); ++face) {
    if (const Point center = centroid_of_face(even, face); norm(center) < 0.8)
      CHECK(center.z * even.geometry().normals[face].z > 0);
  }
}

TEST_CASE("remeshing refuses lengths that make no sense, before any work") {
  const Mesh plane = make_plane(2);
  CHECK(error_of([&] { remesh(plane, {.edge_length = 1e-7}); }) == Has("ask for longer edges"));
  CHECK(error_of([&] { remesh(plane, {.edge_length = 0}); }) == Has("must be above 0"));
  const VertexScalars gappy =
      by_vertex(plane, [](const Point& p) { return p == Point{} ? std::nan("") : 1; });
  CHECK(error_of([&] { remesh(plane, {.lengths = gappy}); }) ==
        "'lengths' must be above 0, but is missing at vertex 4");
}

}  // namespace facetflow::test
