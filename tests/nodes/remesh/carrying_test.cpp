#include <fmt/format.h>

#include "facetflow/nodes/io/gltf/asset.h"
#include "facetflow/nodes/io/materials.h"
#include "facetflow/nodes/io/mesh_io.h"
#include "facetflow/nodes/mesh/face_uvs.h"
#include "facetflow/nodes/mesh/file/channels.h"
#include "facetflow/nodes/remesh/carry/references.h"
#include "tests/nodes/remesh/checks.h"

namespace facetflow::test {
namespace {

using internal::On;
using Change = std::function<Mesh(const Mesh&)>;

/// Each way in which the faces of the square from -1 to 1 may change.
std::map<std::string, Change> changes_of_faces() {
  return {{"finer", [](const Mesh& mesh) { return remesh(mesh, {.edge_length = 0.05}); }},
          {"coarser", [](const Mesh& mesh) { return remesh(mesh, {.edge_length = 0.37}); }},
          {"simpler", [](const Mesh& mesh) { return simplify(mesh, {.faces = 60}); }},
          {"filled", [](const Mesh& mesh) {
             return fill_holes(with_hole(mesh, {-0.5, 0, 0}, 0.12), {.max_width = 1}).mesh;
           }}};
}

/// Texture coordinates with a seam along x = 0 that opens from y = 0 on. Both its sides are in one
/// chart.
Point slit_uv(const Point& point, const Point& centroid) {
  return {point.x + (centroid.x > 0 && centroid.y > 0 ? 0.5 * point.y : 0), point.y, 0};
}

/// That square as OBJ text, with another material below y = -0.5.
std::string slit_square() {
  const Mesh plane = make_plane(16);
  std::string text;
  for (const Point& point : plane.points()) text += fmt::format("v {} {} 0\n", point.x, point.y);
  for (std::size_t face = 0; face < plane.face_count(); ++face) {
    const Point centroid = centroid_of_face(plane, face);
    for (const Index vertex : plane.triangles()[face])
      text += fmt::format("vt {} {}\n", slit_uv(plane.points()[vertex], centroid).x,
                          plane.points()[vertex].y);
    const auto [a, b, c] = plane.triangles()[face];
    text += fmt::format("usemtl {}\nf {}/-3 {}/-2 {}/-1\n", centroid.y < -0.5 ? "low" : "high",
                        a + 1, b + 1, c + 1);
  }
  return text;
}

/// The largest error of a corner's texture coordinates, where the seam has not bent them.
double slit_error(const Mesh& mesh) {
  const std::vector<internal::FaceUvs> uvs = internal::face_uvs(mesh);
  double error = 0;
  for (std::size_t face = 0; face < mesh.face_count(); ++face) {
    for (std::size_t k = 0; k < 3; ++k) {
      const Point& point = mesh.points()[mesh.triangles()[face][k]];
      Point side = centroid_of_face(mesh, face);
      if (point.x != 0) side.x = point.x;
      side.y = point.y;
      error = worse(error,
                    norm(uvs.at(face).value_or(std::array<Point, 3>{})[k] - slit_uv(point, side)));
    }
  }
  return error;
}

}  // namespace

TEST_CASE("scalars and colours are interpolated, and labels never mixed") {
  using enum internal::ScalarType;
  Mesh mesh = make_plane(20);
  const auto by_point = [&](const std::string& name, internal::ScalarType type, const auto& value) {
    mesh = with_column(mesh, On::vertices, name, type, by_vertex(mesh, value).values());
  };
  by_point("slope", float64, [](const Point& p) { return p.x + 2 * p.y; });
  by_point("gappy", float32, [](const Point& p) { return p.y > 0.45 ? std::nan("") : 0.25; });
  for (const char* channel : {"red", "green", "blue"})
    by_point(channel, uint8, [](const Point& p) { return std::round(100 + 100 * p.x); });
  by_point("kind", int32, [](const Point& p) { return p.y > 0 ? 100 : 3; });
  by_point("scalar_Classification", float32, [](const Point& p) { return p.y > 0 ? 6 : 2; });
  mesh = with_column(mesh, On::faces, "zone", uint8,
                     by_face(mesh, [](const Point& p) { return p.x > 0.3 ? 7 : 1; }).values());

  for (const auto& [name, change] : changes_of_faces()) {
    INFO(std::string(name));
    const Mesh result = change(mesh);
    CHECK(result.file().vertex_attributes.at(2).type == uint8);
    const auto column = [&](const char* which) {
      return attribute_values(result, On::vertices, which);
    };
    const std::array columns{column("slope"), column("gappy"), column("red"), column("kind"),
                             column("scalar_Classification")};
    for (std::size_t vertex = 0; vertex < result.vertex_count(); ++vertex) {
      const Point& p = result.points()[vertex];
      const auto [slope, gappy, red, kind, group] =
          std::array{columns[0][vertex], columns[1][vertex], columns[2][vertex], columns[3][vertex],
                     columns[4][vertex]};
      CHECK(std::abs(slope - p.x - 2 * p.y) < (name == "filled" ? 0.02 : 1e-12));
      CHECK((gappy == 0.25 ? p.y < 0.5 : std::isnan(gappy) && p.y > 0.4));
      CHECK(std::abs(red - 100 - 100 * p.x) <= 1.5);
      CHECK(((kind == 100 && group == 6 && p.y > 0) || (kind == 3 && group == 2 && p.y < 0.1)));
    }
    const Buffer<double> zones = attribute_values(result, On::faces, "zone");
    const FaceScalars areas = face_areas(result);
    CHECK(std::inner_product(zones.begin(), zones.end(), areas.begin(), 0.0) ==
          doctest::Approx(7 * 1.4 + 2.6));
  }
}

TEST_CASE("the user may say which properties are labels, and later steps remember") {
  using enum internal::ScalarType;
  Mesh mesh = make_plane(8);
  const VertexScalars steps = by_vertex(mesh, [](const Point& p) { return p.y > 0 ? 100 : 3; });
  mesh = with_column(with_column(mesh, On::vertices, "height", float32, steps.values()),
                     On::vertices, "count", int32, steps.values());
  const auto changed = [&](const std::string& node) {
    return run_nodes("nodes: {a: {" + node + "}, b: {type: subdivide, mesh: a}}\noutputs: {x: b}",
                     {{"square", Value::of(mesh)}})
        .as<Mesh>();
  };
  const auto values = [](const Mesh& any, const char* name) {
    const Buffer<double> all = attribute_values(any, On::vertices, name);
    return std::set(all.begin(), all.end()).size();
  };
  for (const std::string node : {"type: remesh, input: $square", "type: subdivide, mesh: $square",
                                 "type: simplify, faces: 100, input: $square"}) {
    INFO(node);
    CHECK(values(changed(node), "height") > 2);
    CHECK(values(changed(node), "count") == 2);
    const Mesh told = changed(node + ", labels: [height], quantities: [count]");
    CHECK(values(told, "height") == 2);
    CHECK(values(told, "count") > 2);
    CHECK(error_of([&] { changed(node + ", labels: [hight]"); }) ==
          Has("no property 'hight'; did you mean 'height'?"));
  }
}

TEST_CASE("a number for each face does not stop simplifying") {
  const Mesh plane = make_plane(20);
  Buffer<double> numbers(plane.face_count());
  std::iota(numbers.begin(), numbers.end(), 0);
  CHECK(simplify(with_column(plane, On::faces, "id", internal::ScalarType::int32, numbers),
                 {.faces = 20})
            .face_count() <= 20);
}

TEST_CASE("each side of a seam keeps its texture coordinates, in every form that files have") {
  const Mesh by_corner = mesh_of_file("a.obj", slit_square());
  const Mesh by_list = mesh_of_file("a.ply", file_of_mesh(by_corner, "a.ply"));
  REQUIRE(uv_list(by_list.file()) != nullptr);
  std::string rows;
  std::string faces;
  for (std::size_t corner = 0; corner < by_corner.file().corners.size(); ++corner) {
    const Point& point = by_corner.file().points[by_corner.file().corners[corner]];
    const Point& uv = by_corner.file().uvs.values[by_corner.file().uvs.indices[corner]];
    rows += fmt::format("{} {} 0 {} {}\n", point.x, point.y, uv.x, uv.y);
    if (corner % 3 == 0) faces += fmt::format("3 {} {} {}\n", corner, corner + 1, corner + 2);
  }
  const Mesh by_vertices =
      mesh_of_file("a.ply",
                   "ply\nformat ascii 1.0\nelement vertex 1536\nproperty float x\nproperty float "
                   "y\nproperty float z\n"
                   "property float s\nproperty float t\nelement face 512\nproperty list uchar int "
                   "vertex_indices\nend_header\n" +
                       rows + faces);
  for (const auto& [name, change] : changes_of_faces()) {
    INFO(std::string(name));
    for (const Mesh& mesh : {by_corner, by_list, by_vertices}) {
      const Mesh result = change(mesh);
      CHECK(slit_error(result) < (name == "filled" ? 0.01 : 1e-6));
      CHECK(euler_number(result) == 1);
    }
  }
}

TEST_CASE("materials keep their areas") {
  for (const auto& [name, change] : changes_of_faces()) {
    INFO(std::string(name));
    const Mesh result =
        mesh_of_file("a.obj", file_of_mesh(change(mesh_of_file("a.obj", slit_square())), "a.obj"));
    const Buffer<Index> in_force = statements_in_force(result.file(), "usemtl");
    const FaceScalars areas = face_areas(result);
    double low = 0;
    for (std::size_t face = 0; face < areas.size(); ++face)
      low += result.file().statements.at(in_force[result.source_face(face)]).arguments == "low"
                 ? areas[face]
                 : 0;
    // The hole reaches no further than y = -0.25.
    CHECK(low == doctest::Approx(1));
  }
}

TEST_CASE("no face of a fill spans two charts") {
  const Mesh filled = fill_holes(with_hole(mesh_of_file("a.obj", slit_square()), {0, 0.63, 0}, 0.2),
                                 {.max_width = 1})
                          .mesh;
  CHECK(euler_number(filled) == 1);
  for (const internal::FaceUvs& uvs : internal::face_uvs(filled)) {
    const auto [a, b, c] = uvs.value_or(std::array<Point, 3>{});
    if (std::min({a.y, b.y, c.y}) < 0.25) continue;
    // Up there, the seam leaves a gap from u = 0 to 0.125 or more.
    const auto [low, high] = std::minmax({a.x, b.x, c.x});
    CHECK((high <= 0 || low >= 0.125));
  }
}

TEST_CASE("hard edges keep their two normals") {
  const Mesh roof =
      mesh_of_file("a.obj",
                   "v 0 0 0\nv 0 1 0\nv 1 0 0\nv 1 1 0\nv 0 0 1\nv 0 1 1\nvn 0 0 1\nvn 1 0 0\n"
                   "f 1//1 3//1 4//1 2//1\nf 1//2 2//2 6//2 5//2\n");
  Warnings warnings;
  const Mesh finer = remesh(roof, {.edge_length = 0.2, .warn = warnings.sink});
  CHECK(warnings.text == "triangles take the place of 2 polygons\n");
  const internal::CornerValues& normals = finer.file().normals;
  for (Index halfedge = 0; halfedge < 3 * finer.face_count(); ++halfedge) {
    CHECK(normals.values[normals.indices[internal::file_corner(finer, halfedge)]] ==
          finer.geometry().normals[halfedge / 3].as<double>());
  }
}

TEST_CASE_FIXTURE(Scratch, "a glTF file keeps all of its materials, and says what else it loses") {
  write("a.mtl", "newmtl low\nmap_Kd a.png\nnewmtl high\nKd 1 0 0\n");
  fs::copy_file(FACETFLOW_SOURCE_DIR "/tests/data/palette.png", *this / "a.png");
  write_mesh(read_mesh(write("a.obj", "mtllib a.mtl\n" + slit_square())), *this / "a.glb");
  auto asset = internal::gltf::Asset::parse(read("a.glb"), {});
  asset.json["materials"][0]["normalTexture"]["index"] = 0;
  asset.json["materials"][0]["occlusionTexture"] = {{"index", 0}, {"texCoord", 1}};
  asset.json["cameras"].push_back({{"type", "perspective"}});
  asset.json["asset"]["extensions"]["EXT_own"]["accessor"] = 0;  // So the scene cannot stay.

  Warnings warnings;
  write_mesh(simplify(read_mesh(write("b.glb", asset.as_glb())), {.faces = 60}), *this / "c.glb",
             {.warn = warnings.sink});
  CHECK(warnings.text == Has("the glTF scene loses its 'occlusionTexture', its cameras\n"));
  CHECK(std::ranges::count(warnings.text, '\n') == 1);
  CHECK(internal::gltf::Asset::parse(read("c.glb"), {})
            .json["materials"][0]
            .contains("normalTexture"));
  const Mesh result = read_mesh(*this / "c.glb");
  CHECK(result.face_count() <= 60);
  CHECK(slit_error(result) < 1e-6);
  CHECK(internal::Materials(result.file()).images().at(0)->view() == read("a.png"));
}

}  // namespace facetflow::test
