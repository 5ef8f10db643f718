#include "tests/support/fields.h"

#include <set>

#include "facetflow/nodes/scales/coating.h"
#include "facetflow/nodes/scales/scale_stack.h"
#include "facetflow/nodes/standard.h"
#include "facetflow/nodes/vertices/curvature_flow.h"

namespace facetflow::test {

TEST_CASE("every type of wire can be made by some node, and used by some node") {
  const Registry registry = standard_registry();
  std::set<std::string> made{"input_file", "output_file"};  // These are only ever written out.
  made.insert("amount");  // So is this, or it comes from a number.
  std::set<std::string> used;
  for (const auto& [name, node] : registry.catalog().nodes) {
    for (const internal::InputSpec& input : node.inputs) {
      for (const internal::ValueType* type : input.types) used.insert(innermost(*type).name);
    }
    for (const internal::OutputSpec& output : node.outputs) {
      if (output.type != nullptr) made.insert(innermost(*output.type).name);
      for (const internal::ValueType* type : output.options) made.insert(innermost(*type).name);
    }
  }
  CHECK(made == used);
}

TEST_CASE("fields go between vertices, edges and faces") {
  const Mesh cube = make_cube(2);
  const Values with{{"p", Value::of(cube)}, {"c", Value::of(face_centroids(cube))}};
  const auto to = [&](const std::string& domain, const Value& field) {
    return call_node("to_" + domain, {{"mesh", with.at("p")}, {"field", field}}, "field");
  };
  CHECK(largest_gap(to("faces", computed("p", with)), with.at("c")) < 1e-15);
  CHECK(largest_gap(to("faces", computed("p.z == 1", with)), computed("c.z == 1", with)) == 0);
  CHECK(largest_gap(to("vertices", computed("c.z == 1", with)), computed("p.z == 1", with)) == 0);
  const Value partial = to("vertices", computed("if(c.z == 1, 7, nan)", with));
  CHECK(largest_gap(partial, computed("if(p.z == 1, 7, nan)", with)) == 0);
  const Value sharp =
      computed("e > 45", {{"e", call_node("measure_edges", {{"mesh", with.at("p")}}, "angles")}});
  CHECK(largest_gap(to("vertices", sharp), computed("length(p) > 1.1", with)) == 0);
}

TEST_CASE("a wire on the wrong domain is told the node that it needs") {
  CHECK(error_of([] {
          run_nodes(
              "nodes: {m: {type: make_cube}, k: {type: gaussian_curvature, mesh: m}, n: {type: "
              "face_normals, mesh: m},\n"
              "  near: {type: sd_neighborhood, mesh: m},\n"
              "  f: {type: sd_filter, mesh: m, neighborhood: near, signal: n, lambda_by_face: k}}");
        }) == Has("put a node such as to_faces between them"));
}

TEST_CASE("computed vectors serve as normals, unless some are missing or too long") {
  const Mesh mesh = noisy_part();
  const Values with{{"n", Value::of(face_normals(mesh))}};
  const auto error_with = [&](const std::string& expression) {
    return call_node("normal_error",
                     {{"mesh", Value::of(mesh)}, {"reference", computed(expression, with)}},
                     "mean");
  };
  CHECK(error_with("-n").as<double>() == doctest::Approx(180));
  CHECK(error_of([&] { error_with("n * sqrt(n.x)"); }) == Has("of these are missing"));
  CHECK(error_of([&] { error_with("2 * n"); }) == Has("longer than 1; normalize() them"));
}

TEST_CASE("statistics leave out what is missing") {
  const auto of = [](const Value& field, const std::string& output) {
    return to_short_text(
        call_node("statistics", {{"field", field}, {"quantile", Value::of(0.25)}}, output));
  };
  const Value list = Value::of(std::vector<double>{7, 1, 4, 2});
  for (const auto& [output, value] : std::map<std::string, std::string>{{"min", "1"},
                                                                        {"max", "7"},
                                                                        {"mean", "3.5"},
                                                                        {"median", "3"},
                                                                        {"sum", "14"},
                                                                        {"quantile", "1.75"},
                                                                        {"deviation", "2.29129"}}) {
    CHECK(of(list, output) == value);
  }
  const Values with{{"p", Value::of(make_plane(2))}};
  CHECK(of(computed("sqrt(p.x)", with), "mean") == "0.5");
  CHECK(of(computed("sqrt(p.x)", with), "count") == "6");
  CHECK(of(computed("p.x > 0", with), "sum") == "3");
  CHECK(of(computed("p.x + nan", with), "max") == "nan");
}

TEST_CASE("pick takes the best entry of any list, or one by its number") {
  const auto picked = [](const std::string& settings) {
    return to_text(run_nodes(
        "nodes: {gone: {type: compute, value: nan}, it: {type: pick, from: [a, b, c, d], " +
        settings + "}}\noutputs: {x: it}"));
  };
  CHECK(picked("least: [3, 1, 1, 2]") == "b");
  CHECK(picked("greatest: [3, 1, 4, 2]") == "c");
  CHECK(picked("least: [gone, 5, gone, 4]") == "d");
  CHECK(picked("index: -1") == "d");
  CHECK(error_of([&] { picked("index: 4"); }) == Has("no entry 4 in a list of 4"));
  CHECK(error_of([&] { picked("index: -5"); }) == Has("no entry -5"));
  CHECK(error_of([&] { picked("least: [1]"); }) == Has("1 score for 4 entries"));
  CHECK(error_of([&] { picked("index: 0, least: [1]"); }) == Has("exactly one of"));
}

TEST_CASE("a mesh that was saved and read again is the same mesh") {
  const Mesh mesh = mesh_of_file("a.obj", Soup(add_noise(make_sphere(12))).obj());
  const Mesh twisted = moved(mesh, [](const Point& p) { return 0.9 * turned(p); });
  for (const std::string name : {"b.obj", "b.ply", "b.stl"}) {
    CAPTURE(name);
    const Mesh saved = mesh_of_file(name, file_of_mesh(twisted, name));
    REQUIRE(saved.owner() != mesh.owner());
    CHECK(largest_shift(ScaleStack(mesh, std::array{saved}).levels()[0], twisted) < 1e-12);
    CHECK(largest_shift(transfer_coating(mesh, mesh, saved),
                        transfer_coating(mesh, mesh, twisted)) < 1e-9);
    CHECK(volume_of(restore_volume(saved, mesh)) == doctest::Approx(volume_of(mesh)));
    CHECK(largest_gap(computed("a * 0 + b", {{"a", Value::of(mesh)}, {"b", Value::of(saved)}}),
                      Value::of(twisted.points())) < 1e-12);
    if (name == "b.stl") continue;  // It numbers its vertices anew.
    for (const auto& [domain, theirs, ours] :
         {std::tuple("to_faces", Value::of(face_centroids(saved)),
                     Value::of(face_centroids(twisted))),
          std::tuple("to_vertices", Value::of(saved.points()), Value::of(twisted.points()))}) {
      CHECK(largest_gap(call_node(domain, {{"mesh", Value::of(mesh)}, {"field", theirs}}, "field"),
                        ours) < 1e-12);
      CHECK(largest_gap(computed("a * 0 + b", {{"a", ours}, {"b", theirs}}), ours) < 1e-12);
    }
  }
  CHECK(error_of([&] {
          computed("a + b", {{"a", Value::of(face_areas(mesh))},
                             {"b", Value::of(face_areas(make_cube(2)))}});
        }) == Has("'a' and 'b' belong to different meshes"));
}

TEST_CASE("a choice between vectors of floats and of doubles loses nothing") {
  const Mesh far = moved(make_cube(1), [](const Point& p) { return p + Point{1e6 + 0.1, 0, 0}; });
  const Value chosen = run_nodes(R"(
nodes:
  n: {type: face_normals, mesh: $m}
  c: {type: face_centroids, mesh: $m}
  never: {type: compute, value: false}
  it: {type: choose, by: never, cases: {true: n, false: c}}
outputs: {x: it})",
                                 {{"m", Value::of(far)}});
  CHECK(largest_gap(chosen, Value::of(face_centroids(far))) == 0);
}

TEST_CASE("sort puts any list in the order of its scores") {
  const auto sorted = [](const std::string& settings) {
    return to_text(run_nodes("nodes: {s: {type: sort, " + settings + "}}\noutputs: {x: s}"));
  };
  CHECK(sorted("from: [a, b, c], by: [2, 1, 2]") == "[b, a, c]");
  CHECK(sorted("from: [a, b, c], by: [2, 1, 2], descending: true") == "[c, a, b]");
  CHECK(error_of([&] { sorted("from: [1, 2], by: [1]"); }) == Has("1 score for 2 entries"));
}

}  // namespace facetflow::test
