#include "tests/nodes/remesh/checks.h"

namespace facetflow::test {
namespace {

std::map<std::string, std::vector<internal::Argument>> cleaning_graphs(const Mesh& mesh) {
  return {{"remove_small_parts", {{"outliers", "true"}}},
          {"fill_holes", {}},
          {"remesh", {{"edge_length", "0.04"}}},
          {"simplify", {{"faces", std::to_string(mesh.face_count() / 3 + 1)}}},
          {"clean_scan", {{"max_error", "0.004"}}}};
}

}  // namespace

TEST_CASE("cleaning gives the same bytes on any number of threads") {
  const Mesh scan = with_hole(with_hole(add_noise(make_torus(112), {.sigma = 0.1}), {1, 0, 0}, 0.1),
                              {0, 1, 0}, 0.05);
  REQUIRE(scan.face_count() > 16384);  // It is worked on in pieces.
  for (const auto& [graph, arguments] : cleaning_graphs(scan)) {
    INFO(std::string(graph));
    const Mesh one = run_graph(graph, scan, arguments, 1);
    const Mesh five = run_graph(graph, scan, arguments, 5);
    CHECK(one.source_points() == five.source_points());
    CHECK(one.file().corners == five.file().corners);
  }
}

TEST_CASE("cleaning copes with defects, and with meshes that have no extent") {
  const Soup folded({{0, 0, 0}, {1, 0, 0}, {0, 1, 0}, {0.5, 1, 0}}, {{0, 1, 2}, {1, 0, 3}});
  const Soup twisted({{1, 0, 0}, {1, 0, 1}, {0, 1, 0}, {0, 1, 1}, {-1, -1, 0.2}, {-1.5, -1.5, 0.7}},
                     {{0, 2, 1}, {1, 2, 3}, {2, 4, 3}, {3, 4, 5}, {4, 1, 5}, {5, 1, 0}});
  const Mesh line = moved(make_cube(3), [](const Point& p) { return Point{p.x, 0, 0}; });
  const Mesh dot =
      moved(with_hole(make_cube(3), {1, 1, 1}, 0.1), [](const Point&) { return Point{1, 2, 3}; });
  for (const Mesh& mesh :
       {damaged_cube().mesh(), folded.mesh(), twisted.mesh(), line, dot, wheel(200)}) {
    for (const auto& [graph, arguments] : cleaning_graphs(mesh)) {
      INFO(std::string(graph), " of ", mesh.face_count(), " faces");
      const Mesh result = run_graph(graph, mesh, arguments);
      CHECK(farthest_from(result, mesh) < 0.5);
      CHECK(result.connectivity().repairs.unused_vertices ==
            mesh.connectivity().repairs.unused_vertices);
    }
  }
}

TEST_CASE("a cylinder of thousands of slivers and two fans is simplified and remeshed") {
  const Mesh slivers = rod(5000, 2);
  const Mesh simple = simplify(slivers, {.faces = 400});
  const Mesh even = remesh(slivers, {.edge_length = 0.1});
  CHECK(simple.face_count() == 400);
  CHECK(mean_edge_length(even) == doctest::Approx(0.1).scale(0).epsilon(0.1));
  for (const Mesh& result : {simple, even}) {
    CHECK(volume_of(result) == doctest::Approx(2 * std::numbers::pi).scale(0).epsilon(0.003));
    CHECK(euler_number(result) == 2);
    CHECK(folded_edges(result) == 0);
  }
}

TEST_CASE("sheets that meet at an edge go on meeting there") {
  Soup soup(make_plane(10));
  const Mesh plane = soup.mesh();
  const Mesh wall = moved(
      remove_selection(plane, vertices_where(plane, [](const Point& p) { return p.x < -0.01; })),
      [](const Point& p) { return Point{0, p.y, p.x}; });
  const auto first = static_cast<Index>(soup.points.size());
  soup.points.insert(soup.points.end(), wall.points().begin(), wall.points().end());
  const auto shared = [&](Index vertex) {
    return static_cast<Index>(std::ranges::find(soup.points, soup.points[first + vertex]) -
                              soup.points.begin());
  };
  for (const auto& [a, b, c] : wall.triangles())
    soup.triangles.push_back({shared(a), shared(b), shared(c)});
  REQUIRE(soup.mesh().connectivity().repairs.non_manifold_edges == 10);
  for (const Mesh& result :
       {simplify(soup.mesh(), {.faces = 70}), remesh(soup.mesh(), {.edge_length = 0.5}),
        remesh(soup.mesh(), {.edge_length = 0.07}),
        fill_holes(soup.mesh(), {.max_width = 9}).mesh}) {
    CHECK(result.connectivity().repairs.non_manifold_edges == 10);
    CHECK(whole_area(result) == doctest::Approx(6));
  }
}

TEST_CASE("what must stay keeps its faces, its order and its bits") {
  const Mesh mesh = add_noise(make_plane(30), {.sigma = 0.05});
  const Untouched held{.fixed = vertices_where(mesh, [](const Point& p) { return p.x < 0; }),
                       .fix_boundary = true};
  const auto left_faces = [](const Mesh& any) {
    std::vector<Point> corners;
    for (std::size_t face = 0; face < any.file().face_count(); ++face) {
      const auto points =
          any.file().face(face) |
          std::views::transform([all = any.source_points()](Index row) { return all[row]; });
      if (std::ranges::all_of(points, [](const Point& p) { return p.x < -0.1; }))
        corners.insert(corners.end(), points.begin(), points.end());
    }
    return corners;
  };
  for (const Mesh& result : {simplify(mesh, {.faces = 1200, .untouched = held}),
                             remesh(mesh, {.edge_length = 0.02, .untouched = held}),
                             remesh(mesh, {.edge_length = 0.3, .untouched = held})}) {
    CHECK(result.face_count() != mesh.face_count());
    CHECK(left_faces(result) == left_faces(mesh));
    CHECK(result.connectivity().border_edges == 120);
    const Selection border = select_boundary(result);
    for (std::size_t vertex = 0; vertex < border.size(); ++vertex)
      CHECK(
          (border[vertex] == 0 || std::ranges::count(mesh.points(), result.points()[vertex]) == 1));
  }
}

TEST_CASE("clean_scan holds what is fixed, through all its steps") {
  const Mesh speck = moved(make_cube(1), [](const Point& p) { return 0.02 * p + Point{2, 0, 0}; });
  const Mesh scan = side_by_side(speck, with_hole(add_noise(make_sphere(24)), {1, 0, 0}, 0.15));
  const Selection held = vertices_where(scan, [](const Point& p) { return p.x < -0.5; });
  const Values values{{"scan", Value::of(scan)}, {"held", Value::of(held)}};
  const Mesh clean = run_nodes(
                         "nodes: {c: {type: clean_scan, input: $scan, fixed: $held, faces: "
                         "1500}}\noutputs: {x: c}",
                         values)
                         .as<Mesh>();
  CHECK(clean.face_count() == 1500);
  CHECK(euler_number(clean) == 2);
  for (std::size_t vertex = 0; vertex < held.size(); ++vertex)
    CHECK((held[vertex] == 0 || std::ranges::count(clean.points(), scan.points()[vertex]) == 1));
}

TEST_CASE("long edits tell how far they are") {
  const Mesh mesh = with_hole(make_sphere(90), {1, 0, 0}, 0.1);
  std::mutex mutex;
  std::set<double> heard;
  const Progress listen = [&](double done) {
    const std::scoped_lock lock(mutex);
    heard.insert(done);
  };
  remesh(mesh, {.progress = listen});
  CHECK(heard.size() >= 8);
  simplify(mesh, {.faces = 500, .progress = listen});
  fill_holes(mesh, {.progress = listen});
  CHECK(*heard.begin() >= 0);
  CHECK(*heard.rbegin() == 1);
}

}  // namespace facetflow::test
