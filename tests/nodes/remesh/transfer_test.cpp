#include "facetflow/nodes/select/edges.h"
#include "tests/nodes/remesh/checks.h"

namespace facetflow::test {
namespace {

template <class Kind>
Kind carried_to(const Mesh& to, const Mesh& from, const Kind& field, Values more = {}) {
  more.insert({{"field", Value::of(field)}, {"from", Value::of(from)}, {"to", Value::of(to)}});
  return call_node("transfer_field", std::move(more), "field").as<Kind>();
}

}  // namespace

TEST_CASE("every kind of field is carried to a mesh with other faces") {
  const Mesh from = make_cube(8);
  const Mesh to = remesh(from, {.edge_length = 0.11});
  const auto slope = [](const Point& p) { return p.x - 3 * p.z; };
  CHECK(largest_gap(Value::of(carried_to(to, from, by_vertex(from, slope))),
                    Value::of(by_vertex(to, slope))) < 1e-12);
  CHECK(largest_gap(Value::of(carried_to(to, from, from.points())), Value::of(to.points())) <
        1e-12);
  CHECK(largest_gap(Value::of(carried_to(to, from, face_normals(from))),
                    Value::of(face_normals(to))) < 1e-6);
  CHECK(std::ranges::equal(carried_to(to, from, select_sharp_edges(from, 40)),
                           select_sharp_edges(to, 40)));

  const Selection top =
      carried_to(to, from, vertices_where(from, [](const Point& p) { return p.z > 0.1; }));
  for (std::size_t vertex = 0; vertex < top.size(); ++vertex)
    CHECK((top[vertex] != 0 ? to.points()[vertex].z > 0 : to.points()[vertex].z < 0.25));
}

TEST_CASE("a field carried to its own mesh keeps every bit") {
  const Mesh mesh = add_noise(make_torus(12));
  const VertexScalars field = by_vertex(mesh, [](const Point& p) { return std::sin(9 * p.x); });
  CHECK(std::ranges::equal(carried_to(mesh, mesh, field), field));
  const EdgeSelection edges = select_sharp_edges(mesh, 30);
  CHECK(std::ranges::equal(carried_to(mesh, mesh, edges), edges));
}

TEST_CASE("carried labels are not mixed, and what is too far away is missing") {
  const Mesh from = make_plane(4);
  const Mesh to = moved(make_plane(15), [](const Point& p) { return 2.0 * p; });
  const VertexScalars labels =
      carried_to(to, from, by_vertex(from, [](const Point& p) { return p.x > 0 ? 9 : 1; }),
                 {{"labels", Value::of(true)}, {"max_distance", Value::of(0.01)}});
  for (std::size_t vertex = 0; vertex < labels.size(); ++vertex) {
    const Point& p = to.points()[vertex];
    const bool is_outside = std::max(std::abs(p.x), std::abs(p.y)) > 1.01;
    CHECK((is_outside ? std::isnan(labels[vertex]) : labels[vertex] == 1 || labels[vertex] == 9));
  }
  CHECK(error_of([&] { carried_to(from, to, face_areas(from)); }) ==
        Has("'field' was made for another mesh"));
}

}  // namespace facetflow::test
