#include "facetflow/nodes/io/materials.h"
#include "facetflow/nodes/io/mesh_io.h"
#include "facetflow/nodes/mesh/attributes.h"
#include "facetflow/nodes/mesh/file/channels.h"
#include "facetflow/nodes/remesh/join/join.h"
#include "facetflow/nodes/remesh/split.h"
#include "facetflow/nodes/select/select.h"
#include "tests/support/fields.h"

namespace facetflow::test {
namespace {

/// Its first face is of the part that comes last in space. Two triangles meet at a vertex.
constexpr std::string_view three_parts_obj = R"(v 9 0 0
v 10 0 0
v 10 1 0
v 9 1 0
v 7 7 7
v 0 0 0
v 1 0 0
v 0 1 0
v 2 0 0
v 2 1 0
v 5 0 0
v 6 0 0
v 5 1 0
vt 0 0
vt 1 0
vt 0 1
vt 0.5 0.5
g quad
f 1/1 2/2 3/3 4/1
l 1 5
g bow
f 6 7 8
f 7 9 10
g last
f 11/4 12/4 13/4
)";

Mesh triangle_ply(double x, const std::string& properties, const std::string& values) {
  const std::string shift = std::to_string(x);
  return mesh_of_file("a.ply",
                      "ply\nformat ascii 1.0\nelement vertex 3\nproperty float x\nproperty float "
                      "y\nproperty float z\n" +
                          properties +
                          "element face 1\nproperty list uchar int vertex_indices\nelement edge "
                          "1\nproperty uchar vertex1\nproperty uchar vertex2\nend_header\n" +
                          shift + " 0 0 " + values + "\n" + shift + " 1 0 " + values + "\n" +
                          shift + " 0 1 " + values + "\n3 0 1 2\n0 2\n");
}

std::vector<double> column_of(const Mesh& mesh, const std::string& name) {
  const internal::Attribute& column =
      *internal::find_attribute(mesh.file().vertex_attributes, name);
  std::vector<double> values;
  for (std::size_t row = 0; row < column.size(); row += 3) values.push_back(column[row]);
  return values;
}

}  // namespace

TEST_CASE("parts come in the order of their first faces, and join to the same file") {
  const Mesh mesh = mesh_of_file("parts.obj", three_parts_obj);
  const auto labels =
      call_node("label_parts", {{"mesh", Value::of(mesh)}}, "labels").as<FaceScalars>();
  CHECK(std::ranges::equal(by_file_row(mesh, internal::On::faces, labels.values()),
                           std::array{0, 1, 1, 2}));
  Warnings warnings;
  const std::vector<Mesh> parts = internal::split_parts(mesh, warnings.sink);
  REQUIRE(parts.size() == 3);
  CHECK(parts[0].source_points().size() == 5);
  CHECK(parts[1].source_points().size() == 5);
  CHECK(file_of_mesh(parts[2], "last.obj") ==
        Has("v 5 0 0\nv 6 0 0\nv 5 1 0\nvt 0.5 0.5\ng last\nf 1/1 2/1 3/1\n"));
  CHECK(file_of_mesh(internal::join_meshes(parts, warnings.sink), "a.obj") ==
        file_of_mesh(mesh, "a.obj"));
  CHECK(warnings.text.empty());
}

TEST_CASE("many parts of any sizes are split, and joined where they have moved to") {
  std::vector<Mesh> cubes;
  for (int k = 0; k < 40; ++k)
    cubes.push_back(moved(make_cube(1 + k * 7 % 5),
                          [&](const Point& p) { return p + Point{3.0 * (k * 11 % 40), 0, 0}; }));
  const std::vector<Mesh> parts = internal::split_parts(internal::join_meshes(cubes, {}), {});
  REQUIRE(parts.size() == cubes.size());
  for (std::size_t k = 0; k < parts.size(); ++k)
    CHECK(parts[k].source_points() == cubes[k].source_points());
}

TEST_CASE("a selection becomes a mesh with nothing else in it") {
  const Mesh mesh = mesh_of_file("parts.obj", three_parts_obj);
  const auto extracted = [&](const Selection& selection) {
    return call_node("extract_selection",
                     {{"mesh", Value::of(mesh)}, {"selection", Value::of(selection)}}, "mesh")
        .as<Mesh>();
  };
  CHECK(file_of_mesh(extracted(select_box(mesh, {0, 0, 0}, {1, 1, 0})), "a.obj") ==
        "v 0 0 0\nv 1 0 0\nv 0 1 0\ng bow\nf 1 2 3\n");
  CHECK(error_of([&] { extracted(select_sphere(mesh, {}, 0.1)); }) == Has("no face is selected"));
}

TEST_CASE("joined meshes keep their properties and colours, in whatever form they had them") {
  const std::vector meshes{
      triangle_ply(
          0, "property uchar red\nproperty uchar green\nproperty uchar blue\nproperty int id\n",
          "51 0 0 7"),
      triangle_ply(1,
                   "property float r\nproperty float g\nproperty float b\nproperty float "
                   "id\nproperty short heat\n",
                   "0.5 0 0 0.25 80"),
      triangle_ply(2, "property int id\n", "9")};
  Warnings warnings;
  const Mesh whole = internal::join_meshes(meshes, warnings.sink);
  CHECK(column_of(whole, "id") == std::vector{7.0, 0.25, 9.0});
  CHECK(column_of(whole, "red") == std::vector<double>{0.2F, 0.5, 1});
  CHECK(column_of(whole, "heat")[1] == 80);
  CHECK(std::isnan(column_of(whole, "heat")[2]));
  CHECK(warnings.text ==
        "'heat' is missing where a mesh lacked it\nwhat had no colours is white\n");
  const internal::Element& edges = whole.file().elements.at(0);
  CHECK(std::tuple(edges.rows, edges.attributes[0][2], edges.attributes[1][2]) ==
        std::tuple(3, 6, 8));
}

TEST_CASE_FIXTURE(Scratch, "joined meshes keep their own materials, even under one name") {
  const auto painted = [&](const std::string& folder, const std::string& color,
                           const std::string& use) {
    fs::create_directory(*this / folder);
    write(folder + "/m.mtl", "newmtl paint\nKd " + color + "\n");
    return read_mesh(write(
        folder + "/m.obj",
        "mtllib m.mtl\nv 0 0 " + folder + "\nv 1 0 0\nv 0 1 " + folder + "\n" + use + "f 1 2 3\n"));
  };
  const Mesh red = painted("1", "1 0 0", "usemtl paint\n");
  const std::vector meshes{red, triangle_ply(5, "property float s\nproperty float t\n", "0.5 0.25"),
                           painted("2", "0 1 0", ""),
                           moved(red, [](const Point& p) { return p + Point{9, 0, 0}; })};
  write_mesh(internal::join_meshes(meshes, {}), *this / "all.obj");
  const Mesh whole = read_mesh(*this / "all.obj");
  const internal::Materials materials(whole.file());
  CHECK(materials.list.size() == 2);
  CHECK(materials.of_face(0)->color == Point{1, 0, 0});
  CHECK(materials.of_face(1) == nullptr);
  CHECK(materials.of_face(2)->color == Point{0, 1, 0});
  CHECK(materials.of_face(3) == materials.of_face(0));
  const internal::CornerValues uvs = corner_uvs(whole.file());
  CHECK(uvs.values.at(uvs.indices[3]) == Point{0.5, 0.25, 0});
  CHECK(uvs.indices[6] == no_index);
}

}  // namespace facetflow::test
