#include <malloc.h>

#include "facetflow/framework/cache/memory_cache.h"
#include "facetflow/framework/run/call_graph.h"
#include "facetflow/nodes/mesh/neighborhood.h"
#include "facetflow/nodes/standard.h"
#include "facetflow/nodes/vertices/oriented_update.h"
#include "tests/support/fields.h"

namespace facetflow::test {

TEST_CASE("a node's inputs are checked against its mesh before it runs") {
  const Mesh mesh = make_cube(3);
  const Values values{{"mesh", Value::of(mesh)},
                      {"own", Value::of(face_areas(mesh))},
                      {"foreign", Value::of(face_areas(make_cube(2)))},
                      {"near", Value::of(topological_neighborhood(make_cube(2)))}};
  for (const auto& [node, port] : std::map<std::string, std::string>{
           {"type: to_vertices, mesh: $mesh, field: $foreign", "field"},
           {"type: set_attribute, mesh: $mesh, name: a, field: $foreign", "field"},
           {"type: transfer_field, from: $mesh, to: $mesh, field: $foreign", "field"},
           {"type: sd_filter, mesh: $mesh, neighborhood: $near, signal: $own", "neighborhood"},
           {"type: write_table, mesh: $mesh, path: a.csv, columns: {a: $own, b: $foreign}", "b"}}) {
    CAPTURE(node);
    const std::string body =
        "nodes: {it: {" + node + "}}\noutputs: {x: " + (port == "b" ? "$own" : "it") + "}";
    CHECK(error_of([&] { run_nodes(body, values); }) ==
          Has("'" + port + "' was made for another mesh"));
  }
}

TEST_CASE("in a node of the user's, a field stays with the mesh that it was made for") {
  const Mesh ball = make_sphere(12);
  const Mesh first = Soup(ball).mesh();
  const Mesh second = Soup(moved(ball, turned)).mesh();
  REQUIRE(first.owner() != second.owner());
  REQUIRE(first.points().numbering()->faces == second.points().numbering()->faces);
  Registry registry = standard_registry();
  registry.add_node("Tests", "fits", [](NodeDeclaration& node) {
    node.describe("Says whether the field is the second mesh's.");
    node.input<Mesh>("first", "");
    const auto mesh = node.input<Mesh>("second", "");
    const auto field = node.input<FaceScalars>("field", "");
    const auto fits = node.output<bool>("fits", "");
    node.run([=](Call& call) { call.set(fits, call[field].owner() == call[mesh].owner()); });
  });
  registry.add_graph("test", R"(
version: 1
params: {a: 0, b: 0, areas: 0}
nodes: {it: {type: fits, first: $a, second: $b, field: $areas}}
outputs: {x: it})");
  const Values values{
      {"a", Value::of(first)}, {"b", Value::of(second)}, {"areas", Value::of(face_areas(second))}};
  CHECK(internal::call_graph(registry, "test", values, "x").as<bool>());
}

#ifndef __SANITIZE_ADDRESS__  // It has an allocator of its own.
TEST_CASE("the memory cache counts what a mesh keeps alive, with the solvers prepared since") {
  const auto allocated = [] {
    const auto heap = mallinfo2();
    return static_cast<double>(heap.uordblks + heap.hblkhd);
  };
  fit_oriented_normals(make_sphere(40), face_normals(make_sphere(40)));  // It starts the threads.
  const double before = allocated();
  internal::MemoryCache cache(1 << 30);
  const Mesh mesh = make_sphere(60);
  cache.store({.low = 1}, {Value::of(mesh)});
  const auto plain = static_cast<double>(cache.bytes());
  CHECK(plain == doctest::Approx(allocated() - before).epsilon(0.1).scale(0));

  fit_oriented_normals(mesh, face_normals(mesh));
  const auto prepared = static_cast<double>(cache.bytes());
  CHECK(prepared > 1.5 * plain);
  CHECK(prepared == doctest::Approx(allocated() - before).epsilon(0.1).scale(0));

  cache.store({.low = 2}, {Value::of(mesh)});
  CHECK(static_cast<double>(cache.bytes()) < 1.01 * prepared);
}
#endif

}  // namespace facetflow::test
