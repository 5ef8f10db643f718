#include "facetflow/framework/run/call_graph.h"
#include "facetflow/nodes/laplacian/laplacian.h"
#include "facetflow/nodes/standard.h"
#include "tests/support/meshes.h"

namespace facetflow::test {
TEST_CASE("every filter gives the same bytes on any number of threads") {
  const Mesh noisy = add_noise(make_part(24));
  for (const std::string& graph : filters()) {
    CAPTURE(graph);
    CHECK(largest_shift(run_graph(graph, noisy, {}, 1), run_graph(graph, noisy, {}, 5)) == 0);
  }
}

TEST_CASE("no filter depends on pose, position or units") {
  const Mesh noisy = add_noise(make_part(16), {.sigma = 0.2});
  const Point offset{512345, 5412345, 300};
  const auto check = [&](const std::string& graph, const std::vector<internal::Argument>& settings,
                         double turning) {
    CAPTURE(graph);
    const auto result_for = [&](const std::function<Point(const Point&)>& map) {
      return run_graph(graph, moved(noisy, map), settings);
    };
    const Mesh expected = run_graph(graph, noisy, settings);
    const Mesh surveyed = result_for([&](const Point& p) { return turned(p) + offset; });
    CHECK(mean_angle(moved(surveyed, [&](const Point& p) { return turned_back(p - offset); }),
                     expected) < turning);
    for (const double scale : {1e-9, 3e7})
      CHECK(mean_angle(result_for([&](const Point& p) { return scale * p; }), expected) < 0.05);
  };
  // A size is removed over cells of faces, which are cut along the axes.
  for (const std::string& graph : filters()) check(graph, {}, graph == "enhance" ? 0.3 : 0.05);
  check("enhance", {{"filters", "[{}, {}, {}]"}}, 0.05);
}

TEST_CASE("every filter copes with defects, and leaves an unused vertex where it is") {
  const Mesh damaged = damaged_cube().mesh();
  for (const std::string& graph : filters()) {
    CAPTURE(graph);
    const Mesh result = run_graph(graph, damaged);
    CHECK(largest_shift(result, damaged) < 1);
    CHECK(result.source_points().back() == Point{9, 9, 9});
  }
}

TEST_CASE("a plugin may have a name that a standard node or graph has taken since") {
  Registry registry = standard_registry();
  const auto add = [&](const std::string& name) {
    registry.add_node("Mine", name, [](NodeDeclaration& node) {
      node.describe("Gives 7.");
      node.run([seven = node.output<int>("seven", "")](Call& call) { call.set(seven, 7); });
    });
  };
  for (const char* name : {"simplify", "collapse_edges"}) add(name);
  registry.add_graph("mine", "version: 1\nnodes: {own: {type: simplify}}\noutputs: {x: own}");
  CHECK(internal::call_graph(registry, "mine", {}, "x").as<int>() == 7);
  const auto clean = internal::call_graph(
      registry, "clean_scan",
      {{"input", internal::Value::of(make_cube(4))}, {"faces", internal::Value::of(12)}}, "output");
  CHECK(clean.as<Mesh>().face_count() == 12);
  CHECK(error_of([&] { add("simplify"); }) == "the name 'simplify' is taken");
}

TEST_CASE("a lone triangle stays, unless its border is smoothed as a curve") {
  const Mesh triangle = Soup({{-1, -1, 0}, {2, 0, 0}, {-1, 1, 0}}, {{0, 1, 2}}).mesh();
  // A closed curve of three vertices has the one frequency 3/2.
  const std::map<std::string, double> factors{
      {"smooth_laplacian", std::pow(1 - 1.5 * 0.6307, 10)},
      {"smooth_taubin", std::pow((1 - 1.5 * 0.6307) * (1 + 1.5 * 0.6732), 10)},
      {"smooth_sinc", TransferFunction::windowed_sinc(20, 0.1)(1.5)}};
  for (const std::string& graph : filters()) {
    CAPTURE(graph);
    const double factor = factors.contains(graph) ? factors.at(graph) : 1;
    CHECK(largest_shift(run_graph(graph, triangle),
                        moved(triangle, [&](const Point& p) { return factor * p; })) < 1e-6);
  }
}

TEST_CASE("no filter takes a mesh out of its plane, off its line or from its point") {
  const Soup folded({{0, 0, 0}, {1, 0, 0}, {0, 1, 0}, {0.5, 1, 0}}, {{0, 1, 2}, {1, 0, 3}});
  const Mesh line = moved(make_cube(2), [](const Point& p) { return Point{p.x, 0, 0}; });
  const Mesh dot = moved(make_cube(2), [](const Point&) { return Point{1, 2, 3}; });
  for (const std::string& graph : filters()) {
    for (const Mesh& mesh : {folded.mesh(), line, dot}) {
      CAPTURE(graph);
      const auto [low, high] = bounding_box(mesh);
      const auto [new_low, new_high] = bounding_box(run_graph(graph, mesh));
      // Within the plane, L0 undoes the fold, and the λ|μ filter overshoots a little.
      for (const auto axis : {&Point::x, &Point::y, &Point::z}) {
        CHECK(std::max(low.*axis - new_low.*axis, new_high.*axis - high.*axis) <=
              0.15 * (high.*axis - low.*axis) + 1e-9);
      }
    }
  }
}

TEST_CASE("guided denoising recovers a part, and leaves a plane alone") {
  const Mesh part = make_part(48);
  const Mesh noisy = add_noise(part);
  CHECK(mean_angle(noisy, part) > 25);
  CHECK(mean_angle(run_graph("denoise_guided", noisy), part) < 3.5);
  const Mesh plane = moved(make_plane(10), turned);
  CHECK(largest_shift(run_graph("denoise_guided", plane), plane) < 1e-6);
}

TEST_CASE("a second component far away does not spoil the first") {
  const Soup alone(add_noise(make_cube(10)));
  Soup both = alone;
  const auto count = static_cast<Index>(alone.points.size());
  for (const Point& point : alone.points) both.points.push_back(point + Point{5e6, 0, 0});
  for (const auto& [a, b, c] : alone.triangles)
    both.triangles.push_back({a + count, b + count, c + count});
  const Buffer<Point> expected = run_graph("denoise_guided", alone.mesh()).source_points();
  const Buffer<Point> result = run_graph("denoise_guided", both.mesh()).source_points();
  double largest = 0;
  for (Index i = 0; i < count; ++i)
    largest = worse(largest, norm(result[count + i] - Point{5e6, 0, 0} - expected[i]));
  CHECK(largest < 1e-4);
}

}  // namespace facetflow::test
