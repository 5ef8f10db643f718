#include "tests/nodes/remesh/checks.h"

namespace facetflow::test {
namespace {

Mesh ball_at(double radius, const Point& center) {
  return moved(make_sphere(4), [&](const Point& p) { return radius * p + center; });
}

}  // namespace

TEST_CASE("parts go by their area and not by their faces, and the rest stays as it was") {
  const Mesh kept = side_by_side(make_cube(1), ball_at(0.16, {3, 0, 0}));
  const Mesh mesh = side_by_side(kept, ball_at(0.12, {-3, 0, 0}));
  const Selection small = select_small_parts(mesh);
  CHECK(internal::count_whole_parts(mesh, small) == 1);
  const Mesh rest = remove_selection(mesh, small);
  CHECK(rest.source_points() == Buffer<Point>(kept.points().begin(), kept.points().end()));
  CHECK(std::ranges::equal(rest.file().corners,
                           std::span(mesh.file().corners).first(3 * kept.face_count())));
  CHECK(remove_selection(mesh, select_small_parts(mesh, {.fraction = 1})).face_count() == 12);
  CHECK(remove_selection(mesh, select_small_parts(mesh, {.fraction = 0})).face_count() ==
        mesh.face_count());
}

TEST_CASE("a small piece that hangs on a large one by a vertex is no speck") {
  Soup soup(make_cube(2));
  const auto first = static_cast<Index>(soup.points.size());
  soup.points.insert(soup.points.end(), {soup.points[0] + Point{0, 0.01, 0.02},
                                         soup.points[0] + Point{0.01, 0, 0.02}});
  soup.triangles.push_back({0, first, first + 1});
  CHECK(std::ranges::count(select_small_parts(soup.mesh()), 1) == 0);
}

TEST_CASE("removing keeps polygons, unused vertices, lines and the other groups") {
  const Mesh mesh =
      mesh_of_file("a.obj",
                   "v 9 9 9\nv 9.1 9 9\nv 9 9.1 9\nv 5 5 5\nv 0 0 0\nv 4 0 0\nv 4 4 0\nv 0 4 0\n"
                   "vt 0.5 0.5\nvt 0 0\nvt 1 0\nvt 1 1\nvt 0 1\n"
                   "o speck\nf 1/1 2/1 3/1\no wall\nf 5/2 6/3 7/4 8/5\nl 3 6/3\n");
  Warnings warnings;
  CHECK(file_of_mesh(remove_selection(mesh, select_small_parts(mesh), warnings.sink), "a.obj") ==
        "v 9 9.1 9\nv 5 5 5\nv 0 0 0\nv 4 0 0\nv 4 4 0\nv 0 4 0\nvt 0 0\nvt 1 0\nvt 1 1\nvt 0 1\n"
        "o wall\nf 3/1 4/2 5/3 6/4\nl 1 4/2\n");
  CHECK(warnings.text.empty());
}

TEST_CASE("a PLY file's edges follow their vertices, and those that cannot are named") {
  const Mesh mesh = mesh_of_file(
      "a.ply",
      "ply\nformat ascii 1.0\nelement vertex 6\nproperty float x\nproperty float y\nproperty float "
      "z\n"
      "property list uchar int seen_by\nelement face 2\nproperty list uchar int vertex_indices\n"
      "element edge 2\nproperty int vertex1\nproperty int vertex2\nend_header\n"
      "9 9 9 0\n9.1 9 9 0\n9 9.1 9 0\n0 0 0 2 7 8\n4 0 0 0\n0 4 0 1 9\n3 0 1 2\n3 3 4 5\n0 1\n4 "
      "5\n");
  Warnings warnings;
  const Mesh rest = remove_selection(mesh, select_small_parts(mesh), warnings.sink);
  CHECK(file_of_mesh(rest, "a.ply") ==
        Has("end_header\n0 0 0 2 7 8\n4 0 0 0\n0 4 0 1 9\n3 0 1 2\n1 2\n"));
  CHECK(warnings.text == Has("drops 1 row of the element 'edge'"));
}

TEST_CASE("removing everything, or by another mesh's selection, is an error") {
  const Mesh mesh = make_cube(2);
  CHECK(error_of([&] { remove_selection(mesh, select_sphere(mesh, {}, 9)); }) ==
        "no face would be left");
  CHECK(error_of([&] { remove_selection(mesh, select_boundary(make_plane(2))); }) ==
        Has("another mesh"));
}

TEST_CASE("clusters of outliers are found, together or scattered, and nothing else") {
  const Mesh clean = add_noise(make_plane(60), {.sigma = 0.2});
  const auto lift = [](const Point& p) {
    if (std::hypot(p.x - 0.5, p.y) < 0.08) return 0.4;
    return std::hypot(p.x + 0.5, p.y) < 0.06 ? 1 + 0.7 * std::sin(500 * p.x + 300 * p.y) : 0;
  };
  const Mesh mesh = moved(clean, [&](const Point& p) { return p + Point{0, 0, lift(p)}; });
  const Selection expected = vertices_where(clean, [&](const Point& p) { return lift(p) > 0; });
  CHECK(std::ranges::count(expected, 1) > 20);
  CHECK(std::ranges::equal(select_outliers(mesh), expected));
  CHECK(std::ranges::count(select_outliers(clean), 1) == 0);

  const Mesh cleaned = run_graph("clean_scan", mesh, {{"outliers", "true"}});
  CHECK(bounding_box(cleaned).second.z < 0.05);
  CHECK(euler_number(cleaned) == 1);
}

TEST_CASE("a stretch that is only sampled sparsely has no outliers") {
  const Mesh plane = make_plane(60);
  const Mesh uneven = remesh(
      plane,
      {.lengths = by_vertex(plane, [](const Point& p) { return norm(p) < 0.6 ? 0.3 : 0.03; })});
  CHECK(std::ranges::count(select_outliers(uneven), 1) == 0);
}

}  // namespace facetflow::test
