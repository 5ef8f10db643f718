#include "facetflow/nodes/fields/properties.h"
#include "facetflow/nodes/io/mesh_io.h"
#include "facetflow/nodes/scales/scale_stack.h"
#include "tests/support/fields.h"

namespace facetflow::test {
namespace {

/// A quad and a triangle that meet at a seam, and a vertex that nothing uses.
Mesh seamed() {
  return mesh_of_file("a.ply", R"(ply
format ascii 1.0
element vertex 8
property float x
property float y
property float z
property short depth
element face 2
property list uchar int vertex_indices
property uchar label
end_header
0 0 0 10
1 0 0 20
1 1 0 30
0 1 0 40
1 0 0 120
2 0 0 150
1 1 0 130
9 9 9 77
4 0 1 2 3 5
3 4 5 6 7
)");
}

/// The file after `expression` of the mesh `p`, its `depth` and its `label` has been stored.
std::string stored(const std::string& expression, const std::string& settings) {
  const Value mesh = run_nodes(R"(
nodes:
  depth: {type: vertex_attribute, mesh: $m, name: depth}
  label: {type: face_attribute, mesh: $m, name: label}
  new: {type: compute, with: {p: $m, depth: depth, label: label}, value: $text}
  it: {type: set_attribute, mesh: $m, field: new, )" +
                                   settings + "}\noutputs: {x: it}",
                               {{"m", Value::of(seamed())}, {"text", Value::of(expression)}});
  return file_of_mesh(mesh.as<Mesh>(), "b.ply");
}

}  // namespace

TEST_CASE("a property that is stored as it was read changes nothing") {
  CHECK(stored("depth", "name: depth") == file_of_mesh(seamed(), "b.ply"));
  CHECK(stored("label", "name: label") == file_of_mesh(seamed(), "b.ply"));
}

TEST_CASE("a stored field keeps its values, and an update its type and seams") {
  CHECK(stored("depth + 0.75", "name: depth") == Has("property double depth"));
  CHECK(stored("depth + 0.75", "name: depth") ==
        Has("1 0 0 20.75\n2 0 0 150.75\n1 1 0 30.75\n9 9 9 77\n"));
  CHECK(stored("depth + 0.75", "name: depth, update: true") == Has("property short depth"));
  CHECK(stored("depth + 0.75", "name: depth, update: true") ==
        Has("1 0 0 121\n2 0 0 151\n1 1 0 131\n9 9 9 77\n"));
  CHECK(stored("p.x > 1", "name: far") == Has("property uchar far"));
  CHECK(stored("p.x > 1", "name: far") == Has("2 0 0 150 1\n1 1 0 130 0\n9 9 9 77 0\n"));
  CHECK(stored("2 * p", "name: twice") == Has("property double twice_z"));
  CHECK(stored("2 * p", "names: [a, b, c]") == Has("1 1 0 130 2 2 0\n9 9 9 77 nan nan nan\n"));
  CHECK(stored("label / 2", "name: half") == Has("4 0 1 2 3 5 2.5\n3 4 5 6 7 3.5\n"));
}

TEST_CASE("wrong names are explained") {
  CHECK(error_of([] { stored("depth", "name: z"); }) ==
        Has("error: 'z' cannot be stored: x, y and z are the positions"));
  CHECK(error_of([] { stored("depth", "name: a b"); }) == Has("one word"));
  CHECK(error_of([] { stored("depth", "names: [a, b, c]"); }) == Has("'names' is for vectors"));
  const auto reading = [](const std::string& name) {
    return error_of([&] {
      call_node("vertex_attribute", {{"mesh", Value::of(seamed())}, {"name", Value::of(name)}},
                "field");
    });
  };
  CHECK(reading("dept") == Has("no vertex property 'dept'; did you mean 'depth'?"));
  CHECK(reading("label") == Has("its faces have"));
}

TEST_CASE_FIXTURE(Scratch, "no format drops an added property without a word") {
  const auto marked = [&](const std::string& name) {
    write_mesh(make_cube(1), *this / name);
    const Mesh mesh = read_mesh(*this / name);
    return call_node("set_attribute",
                     {{"mesh", Value::of(mesh)},
                      {"field", Value::of(face_areas(mesh))},
                      {"name", Value::of(std::string("area"))}},
                     "mesh")
        .as<Mesh>();
  };
  for (const std::string name : {"a.obj", "a.off", "a.stl", "a.glb"}) {
    Warnings warnings;
    file_of_mesh(marked(name), name, warnings.sink);
    CHECK(warnings.text == Has("cannot hold the face property 'area'"));
  }
  write_scales(ScaleStack(marked("a.obj"), std::array{marked("a.obj")}), *this / "a.scales");
  CHECK(file_of_mesh(read_scales(*this / "a.scales").levels().back(), "b.ply") ==
        Has("property double area"));
  Warnings warnings;
  internal::write_scales(ScaleStack(marked("a.glb"), std::array{marked("a.glb")}),
                         *this / "a.scales", warnings.sink);
  CHECK(warnings.text == Has("cannot hold the face property 'area'"));
}

TEST_CASE("a vertex whose new position is missing stays") {
  const Values with{{"p", Value::of(make_plane(1))}};
  const auto set = [&](const std::string& expression) {
    return call_node("set_points", {{"mesh", with.at("p")}, {"points", computed(expression, with)}},
                     "mesh");
  };
  CHECK(largest_gap(Value::of(set("p + vec(0, 0, sqrt(p.x))").as<Mesh>().points()),
                    computed("p + vec(0, 0, p.x > 0)", with)) == 0);
  CHECK(error_of([&] { set("p * 1e100"); }) == Has("must be within"));
}

TEST_CASE_FIXTURE(Scratch, "tables are in the file's order, and text in them stays text") {
  const auto table = [&](const std::string& settings) {
    run_nodes(
        "nodes:\n  areas: {type: face_areas, mesh: $m}\n  edges: {type: measure_edges, mesh: $m}\n"
        "  depth: {type: vertex_attribute, mesh: $m, name: depth}\n  t: {type: write_table, "
        "path: " +
            (*this / "t.csv").string() + ", " + settings + "}\noutputs: {x: 1}",
        {{"m", Value::of(seamed())}});
    return replaced(read("t.csv"), "\r\n", "\n");
  };
  CHECK(table(R"(columns: {'=n': [100000, -0.5, 3], name: ['=1+1', 'a,"b"', '007']})") ==
        "\"'=n\",\"name\"\n100000,\"'=1+1\"\n-0.5,\"a,\"\"b\"\"\"\n3,\"007\"\n");
  CHECK(table("mesh: $m, columns: {d: depth}") ==
        "\"vertex\",\"d\"\n0,10\n1,20\n2,30\n3,40\n4,20\n5,150\n6,30\n7,\n");
  CHECK(table("mesh: $m, columns: {a: areas}") == "\"face\",\"a\"\n0,1\n1,0.5\n");
  CHECK(table("mesh: $m, columns: {l: edges}")
            .starts_with("\"from\",\"to\",\"l\"\n0,1,1\n0,2,1.414"));
  CHECK(error_of([&] { table("columns: {a: [1], b: [1, 2]}"); }) ==
        Has("'b' has 2 rows, but 'a' has 1"));
  CHECK(error_of([&] { table("mesh: $m, columns: {a: areas, d: depth}"); }) ==
        Has("cannot share rows"));
  CHECK(error_of([&] { table("columns: {a: areas}"); }) == Has("needs their mesh"));
}

TEST_CASE_FIXTURE(Scratch,
                  "a field is saved from the command line, with the mesh that it was made on") {
  write_mesh(make_plane(1), *this / "in.ply");
  write("g.yaml",
        "version: 1\ninputs: {input: mesh}\nnodes: {finer: {type: subdivide, mesh: input}, a: "
        "{type: face_areas, mesh: finer},\n"
        "  b: {type: compute, with: {a: a}, value: 2 * a}}\noutputs: {twice: b}");
  CHECK(shell("facetflow run g.yaml input=in.ply twice=t.csv && wc -l < t.csv").output == "9\n");
  CHECK(shell("facetflow run g.yaml input=in.ply twice=t.ply && facetflow info t.ply").output ==
        Has("the face property 'twice'"));
  CHECK(shell("facetflow run g.yaml input=in.ply twice=t.obj").errors ==
        Has("'twice' must be a file ending in .csv, .ply"));
}

TEST_CASE("a replaced property has the new value at every copy, and seams and cuts are told of") {
  CHECK(stored("min(depth, 100)", "name: depth") == Has("1 0 0 20\n2 0 0 100\n1 1 0 30\n"));
  CHECK(stored("label > 6", "name: label") == Has("4 0 1 2 3 0\n3 4 5 6 1\n"));
  Warnings warnings;
  internal::Columns depth =
      internal::properties_of(seamed(), internal::On::vertices, {"depth"}, warnings.sink);
  CHECK(warnings.text == Has("'depth' differs across seams at 2 vertices"));
  for (double& value : depth.parts[0]) value *= 1000;
  with_properties(seamed(), depth, {"depth"}, true, warnings.sink);
  CHECK(warnings.text == Has("2 values are beyond what the type of 'depth' holds"));
}

TEST_CASE("normals are read as they would be written, and written as they were stored") {
  const Mesh flat =
      mesh_of_file("a.off", "NOFF\n3 1 0\n0 0 0 0 0 1\n1 0 0 0 0 1\n0 1 0 0 0 1\n3 0 1 2\n");
  const Values upright{
      {"m", Value::of(moved(flat, [](const Point& p) { return Point{0, p.x, p.y}; }))}};
  const std::string reading =
      "nodes:\n  n: {type: vertex_attribute, mesh: $m, names: [nx, ny, nz]}\n";
  CHECK(run_nodes(reading + "outputs: {x: n}", upright).as<VertexPoints>()[0] == Point{1, 0, 0});
  const Value mesh = run_nodes(
      reading +
          "  v: {type: compute, with: {n: n}, value: 'vec(0, n.x, 0)'}\n"
          "  s: {type: set_attribute, mesh: $m, field: v, names: [nx, ny, nz]}\noutputs: {x: s}",
      upright);
  CHECK(file_of_mesh(mesh.as<Mesh>(), "b.ply") == Has("\n0 0 1 0 1 0\n"));
}

TEST_CASE_FIXTURE(Scratch, "a selection never turns a mesh file into a list of numbers") {
  write_mesh(make_plane(1), *this / "in.ply");
  write("g.yaml",
        "version: 1\ninputs: {input: mesh}\n"
        "nodes: {s: {type: compute, with: {p: input}, value: p.x > 0}}\noutputs: {right: s}");
  CHECK(shell("facetflow run g.yaml input=in.ply right=in.ply && facetflow info in.ply").output ==
        Has("the vertex property 'selected'"));
  CHECK(shell("facetflow run g.yaml input=in.ply right=in.obj").errors ==
        Has("command line: error: a .obj file cannot hold this selection"));
}

}  // namespace facetflow::test
