#include "facetflow/nodes/mesh/geodesic.h"

#include <numeric>

#include "facetflow/nodes/remesh/remove.h"
#include "facetflow/nodes/select/select.h"
#include "tests/support/fields.h"

namespace facetflow::test {
namespace {

double geodesic_error(const Mesh& mesh, const Selection& from,
                      const std::function<double(const Point&)>& expected) {
  return largest_gap(Value::of(mesh.field<Vertex>(internal::geodesic_distances(mesh, from))),
                     Value::of(by_vertex(mesh, expected)));
}

}  // namespace

TEST_CASE("on a plane the distance from a vertex is exact, even over long obtuse faces") {
  for (const double shear : {0.0, 3.0, -3.0}) {
    const Mesh plane = moved(
        make_plane(30), [&](const Point& p) { return turned({p.x + shear * p.y, 0.3 * p.y, 0}); });
    CHECK(geodesic_error(plane, select_sphere(plane, {}, 1e-9),
                         [](const Point& p) { return norm(p); }) < 1e-4);
  }
}

TEST_CASE("of several sources the nearest counts, and no distance is below the straight line") {
  // Long faces lie across the lines where two fronts meet.
  const Mesh plane = moved(make_plane(30), [](const Point& p) {
    return Point{std::pow(p.x, 5) + 0.2 * std::sin(2 * p.y), 0.3 * p.y, 0};
  });
  for (const Index step : {7U, 97U, 400U}) {
    Buffer<std::uint8_t> flags(plane.vertex_count(), 0);
    for (Index vertex = 0; vertex < flags.size(); vertex += step) flags[vertex] = 1;
    const Buffer<double> found = internal::geodesic_distances(plane, plane.field<Vertex>(flags));
    std::vector<double> ratios;
    for (Index vertex = 0; vertex < flags.size(); ++vertex) {
      double straight = INFINITY;
      for (Index source = 0; source < flags.size(); source += step)
        straight = std::min(straight, norm(plane.points()[vertex] - plane.points()[source]));
      if (flags[vertex] == 0) ratios.push_back(found[vertex] / straight);
    }
    CHECK(lowest(ratios) > 1 - 1e-6);
    CHECK(std::reduce(ratios.begin(), ratios.end()) / static_cast<double>(ratios.size()) < 1.02);
  }
}

TEST_CASE("paths bend around a corner of the border") {
  const Mesh plane = make_plane(20);
  const Mesh ell = remove_selection(plane, select_box(plane, {0.01, 0.01, 0}, {1, 1, 0}));
  const Point start{1, -0.2, 0};
  const Buffer<double> found = internal::geodesic_distances(ell, select_sphere(ell, start, 1e-9));
  const Selection end = select_sphere(ell, {-0.2, 1, 0}, 1e-9);
  CHECK(found[static_cast<std::size_t>(std::ranges::find(end, 1) - end.begin())] ==
        doctest::Approx(2 * norm(start)).epsilon(0.01));
}

TEST_CASE("the distance follows a sphere, and goes around a fold") {
  const Mesh ball = make_sphere(48);
  const Point start = ball.points()[500];
  CHECK(geodesic_error(ball, select_sphere(ball, start, 1e-9),
                       [&](const Point& p) { return angle_between(p, start); }) < 0.04);
  const Mesh folded = moved(make_plane(20), [](const Point& p) {
    return Point{0.99 * std::abs(p.x), p.y, std::sqrt(1 - 0.99 * 0.99) * p.x};
  });
  CHECK(geodesic_error(folded, select_sphere(folded, {0.99, 0, 0.141}, 0.01), [](const Point& p) {
          return std::hypot(1 - std::copysign(p.x / 0.99, p.z), p.y);
        }) < 1e-4);
}

TEST_CASE("feathers and selections that grow by a distance are round") {
  const Mesh plane = make_plane(40);
  const Selection middle = select_sphere(plane, {}, 1e-9);
  const Value fade =
      Value::of(fade_selection(plane, invert_selection(middle), 0.8 / mean_edge_length(plane)));
  CHECK(largest_gap(fade, computed("smoothstep(0, 0.8, length(p))", {{"p", Value::of(plane)}})) <
        1e-5);
  const auto grown = [&](const Selection& selection, double distance) {
    return call_node("grow_selection",
                     {{"mesh", Value::of(plane)},
                      {"selection", Value::of(selection)},
                      {"distance", Value::of(distance)}},
                     "selection")
        .as<Selection>();
  };
  const Selection disc = select_sphere(plane, {}, 0.5 + 1e-9);
  CHECK(std::ranges::equal(grown(middle, 0.5), disc));
  CHECK(std::ranges::equal(grown(invert_selection(middle), -0.5), invert_selection(disc)));
}

TEST_CASE("a distance passes a pinched vertex, and is missing or capped on other parts") {
  const Mesh mesh = mesh_of_file("three.obj",
                                 "v 0 0 0\nv 1 0 0\nv 0 1 0\nv 2 0 0\nv 2 1 0\nv 9 0 0\nv 9 1 0\nv "
                                 "8 0 0\nf 1 2 3\nf 2 4 5\nf 6 7 8\n");
  const auto from_origin = [&](Values settings) {
    settings.insert({{"mesh", Value::of(mesh)}, {"from", Value::of(select_sphere(mesh, {}, 0.1))}});
    const auto distances = call_node("geodesic_distance", settings, "distance").as<VertexScalars>();
    std::map<Index, double> by_row;
    for (Index vertex = 0; vertex < distances.size(); ++vertex)
      by_row[mesh.source_vertex(vertex)] = distances[vertex];
    return by_row;
  };
  CHECK(from_origin({})[3] == 2);
  CHECK(std::isnan(from_origin({})[6]));
  auto capped = from_origin({{"max_distance", Value::of(1.5)}});
  CHECK(std::tuple(capped[1], capped[3], capped[6]) == std::tuple(1, 1.5, 1.5));
  CHECK(error_of([&] {
          from_origin({{"from", Value::of(select_sphere(mesh, {5, 5, 5}, 0.1))}});
        }) == Has("'from' is empty"));
}

}  // namespace facetflow::test
