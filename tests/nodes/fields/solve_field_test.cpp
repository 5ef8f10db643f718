#include <fmt/format.h>

#include "facetflow/nodes/select/select.h"
#include "tests/support/fields.h"

namespace facetflow::test {
namespace {

Value solved(const Mesh& mesh, const Values& settings) {
  std::string ports;
  for (const auto& [name, value] : settings) ports += fmt::format(", {0}: ${0}", name);
  Values all = settings;
  all["mesh"] = Value::of(mesh);
  return run_nodes("nodes: {it: {type: solve_field, mesh: $mesh" + ports + "}}\noutputs: {x: it}",
                   all);
}

Value numbers_on(const Mesh& mesh, const std::function<double(const Point&)>& value) {
  return Value::of(by_vertex(mesh, value));
}

/// Flat, with uneven faces.
Mesh shaken_plane(int resolution) {
  return moved(make_plane(resolution), [=](const Point& p) {
    const double room = std::max(std::abs(p.x), std::abs(p.y)) < 0.999 ? 0.5 / resolution : 0;
    return p + room * Point{std::sin(91 * p.x + 57 * p.y), std::cos(73 * p.x - 39 * p.y), 0};
  });
}

}  // namespace

TEST_CASE("between pins on the border, a linear function is harmonic and biharmonic") {
  const Mesh plane = shaken_plane(20);
  const Value pinned = Value::of(select_boundary(plane));
  const Value linear = numbers_on(plane, [](const Point& p) { return 1e7 + p.x - 2 * p.y; });
  const Value given = computed("if(b, f, 5)", {{"b", pinned}, {"f", linear}});
  for (const int order : {1, 2})
    CHECK(largest_gap(
              solved(plane, {{"field", given}, {"pinned", pinned}, {"order", Value::of(order)}}),
              linear) < 1e-8);
}

TEST_CASE("a large mesh is solved as exactly, also where its faces are too thin for floats") {
  for (const double height : {1.0, 1e-5}) {
    const Mesh plane =
        moved(shaken_plane(110), [&](const Point& p) { return Point{p.x, height * p.y, 0}; });
    const Value pinned = computed("abs(p.x) > 0.999", {{"p", Value::of(plane)}});
    const Value x = computed("p.x", {{"p", Value::of(plane)}});
    CHECK(largest_gap(solved(plane, {{"field", x}, {"pinned", pinned}}), x) <
          (height == 1 ? 1e-9 : 1e-3));
  }
}

TEST_CASE("order 2 keeps the slope at its pins, where order 1 cannot") {
  const Mesh plane = make_plane(40);
  const Value cubic = numbers_on(plane, [](const Point& p) { return p.x * p.x * p.x + p.y * p.y; });
  const Value pinned = Value::of(invert_selection(select_sphere(plane, {}, 0.7)));
  CHECK(largest_gap(solved(plane, {{"field", cubic}, {"pinned", pinned}, {"order", Value::of(2)}}),
                    cubic) < 1e-9);
  CHECK(largest_gap(solved(plane, {{"field", cubic}, {"pinned", pinned}}), cubic) > 0.2);
}

TEST_CASE("a source gives the solution of Poisson's equation, also for vectors") {
  const Mesh plane = make_plane(16);
  const Value pinned = Value::of(select_boundary(plane));
  const Value bowl = computed("vec(p.x * p.x, 0, -dot(p, p))", {{"p", Value::of(plane)}});
  const Value source = Value::of(std::vector{-2.0, 0.0, 4.0});
  CHECK(largest_gap(solved(plane, {{"field", bowl}, {"pinned", pinned}, {"source", source}}),
                    bowl) < 1e-12);
}

TEST_CASE(
    "closeness scales an eigenfunction by c / (c + its eigenvalue to the order), in any unit") {
  for (const double radius : {1.0, 1e-3}) {
    const Mesh ball = moved(make_sphere(32), [&](const Point& p) { return radius * p; });
    for (const int order : {1, 2}) {
      const double closeness = 3 / std::pow(radius, 2 * order);
      const Value result = solved(ball, {{"field", Value::of(ball)},
                                         {"closeness", Value::of(closeness)},
                                         {"order", Value::of(order)}});
      const Mesh expected = moved(ball, [&](const Point& p) { return 3.0 / (3 + 2 * order) * p; });
      CHECK(largest_gap(result, Value::of(expected.points())) < 3e-3 * radius);
    }
  }
}

TEST_CASE("pins keep every bit, and what is missing is filled in") {
  const Mesh plane = shaken_plane(10);
  const Value whole = numbers_on(plane, [](const Point& p) { return 0.1 + p.x / 3; });
  const Value holed =
      computed("if(length(p) < 0.5, nan, f)", {{"p", Value::of(plane)}, {"f", whole}});
  const Value result =
      solved(plane, {{"field", holed}, {"pinned", Value::of(select_sphere(plane, {}, 9))}});
  CHECK(largest_gap(result, whole) < 1e-13);
  CHECK(rms_gap(result, whole, holed) == 0);
}

TEST_CASE("slivers, collapsed faces and pinched vertices leave nothing unsolved") {
  Soup soup(make_plane(6));
  soup.points[soup.triangles[30][0]] = soup.points[soup.triangles[30][1]];
  const auto corner =
      static_cast<Index>(std::ranges::find(soup.points, Point{1, 1, 0}) - soup.points.begin());
  const auto count = static_cast<Index>(soup.points.size());
  soup.points.insert(soup.points.end(), {{2, 1, 0}, {3, 1, 0}});
  soup.triangles.push_back({corner, count, count + 1});
  const Mesh mesh = soup.mesh();
  for (const int order : {1, 2}) {
    const Value result = solved(mesh, {{"field", Value::of(7.0)},
                                       {"order", Value::of(order)},
                                       {"pinned", Value::of(select_sphere(mesh, {-1, -1, 0}, 0.1))},
                                       {"source", Value::of(1.0)}});
    CHECK(lowest(result.as<VertexScalars>()) == 7);
    CHECK(highest(result.as<VertexScalars>()) > 8);
    CHECK(highest(result.as<VertexScalars>()) < 200);
  }
}

TEST_CASE("an ill-conditioned equation is solved rightly, or refused") {
  const Mesh square = make_plane(20);
  const Value pinned = computed("abs(p.x) > 0.85", {{"p", Value::of(square)}});
  const auto error_at = [&](double height) {
    const Mesh strip = moved(square, [&](const Point& p) { return Point{p.x, height * p.y, 0}; });
    const Value x = computed("p.x", {{"p", Value::of(strip)}});
    return largest_gap(solved(strip, {{"field", x}, {"pinned", pinned}, {"order", Value::of(2)}}),
                       x);
  };
  CHECK(error_at(1e-3) < 1e-6);
  CHECK(error_of([&] { error_at(2e-5); }) == Has("ill-conditioned"));
  const Mesh ball = make_sphere(16);
  const Value height = computed("3 + p.z", {{"p", Value::of(ball)}});
  CHECK(largest_gap(
            solved(ball,
                   {{"field", height}, {"closeness", Value::of(1e-14)}, {"order", Value::of(2)}}),
            numbers_on(ball, [](const Point&) { return 3; })) < 1e-3);
}

TEST_CASE("a part with no pin and no closeness is an error that names it") {
  const Mesh mesh = mesh_of_file(
      "two.obj",
      "v 0 0 0\nv 1 0 0\nv 0 1 0\nv 5 0 0\nv 6 0 0\nv 6 1 0\nv 5 1 0\nf 1 2 3\nf 4 5 6 7\n");
  const Value first = Value::of(select_sphere(mesh, {}, 0.1));
  const Value one = Value::of(1.0);
  const std::string message =
      "part 1 (2 triangles, with vertex 3 at 5, 0, 0) has no pin and no closeness";
  CHECK(error_of([&] { solved(mesh, {{"field", one}, {"pinned", first}}); }) == Has(message));
  CHECK(error_of([&] {
          solved(mesh, {{"field", one}, {"closeness", computed("1 * s", {{"s", first}})}});
        }) == Has(message));
  CHECK(error_of([&] { solved(mesh, {{"field", one}, {"closeness", Value::of(-1.0)}}); }) ==
        Has("must be at least 0"));
  CHECK(error_of([&] {
          solved(mesh, {{"field", Value::of(mesh)}, {"pinned", first}, {"source", one}});
        }) == Has("'source' must hold vectors"));
}

}  // namespace facetflow::test
