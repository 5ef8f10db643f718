#include <nlohmann/json.hpp>

#include "facetflow/nodes/io/companions.h"
#include "facetflow/nodes/io/materials.h"
#include "facetflow/nodes/io/mesh_io.h"
#include "facetflow/nodes/mesh/face_uvs.h"
#include "tests/support/meshes.h"

namespace facetflow::test {
namespace {

/// tests/data/seed.gltf has a mirrored quad of two primitives with interleaved vertices, under a
/// node that turns x to y, y to z and z to x; and a strip with quantised, sparse positions.
struct Scene : Scratch {
  Scene() {
    fs::copy_file(FACETFLOW_SOURCE_DIR "/tests/data/seed.gltf", *this / "a.gltf");
    write("cow skin.png", "\x89PNG pixels");
  }

  std::string refusal(std::string_view from, std::string_view to) {
    REQUIRE(read("a.gltf") == Has(std::string(from)));
    return error_of([&] { read_mesh(write("b.gltf", replaced(read("a.gltf"), from, to))); });
  }

  Warnings warnings;
};

}  // namespace

TEST_CASE_FIXTURE(Scene, "a glTF scene is read where its nodes put it") {
  const Mesh mesh = read_mesh(*this / "a.gltf", {.warn = warnings.sink});
  CHECK(mesh.source_points() ==
        Buffer<Point>{
            {0, 0, 7}, {2, 0, 7}, {0, 2, 7}, {5e5, 0, 0}, {5e5, 2, 0}, {5e5, 2, -3}, {5e5, 0, -3}});
  for (Index face = 0; face < 3; ++face) {
    CHECK(face_normals(mesh)[face] ==
          (mesh.source_face(face) == 0 ? Vector{0, 0, 1} : Vector{1, 0, 0}));
  }
  const internal::Materials materials(mesh.file());
  CHECK(materials.of_face(1)->image->view() == "\x89PNG pixels");
  CHECK(materials.of_face(2) == nullptr);
  CHECK(warnings.text.empty());
  CHECK(internal::find_companions(*this / "a.gltf", read("a.gltf")) ==
        std::vector{*this / "cow skin.png"});
}

TEST_CASE_FIXTURE(Scene, "moved vertices go back into the scene, and all else passes through") {
  const Mesh bent = moved(read_mesh(*this / "a.gltf"),
                          [](const Point& p) { return Point{p.x + 0.25 * p.y, p.y, p.z}; });
  for (const char* name : {"out/b.gltf", "out/b.glb"}) {
    write_mesh(bent, *this / name, {.warn = warnings.sink});
    const Mesh back = read_mesh(*this / name, {.warn = warnings.sink});
    CHECK(largest_shift(back, bent) < 1e-6);
    CHECK(norm(back.file().normals.values.at(0) - normalized(Point{1, -0.25, 0})) < 1e-6);
  }
  CHECK(warnings.text.empty());
  CHECK(read("out/cow skin.png") == "\x89PNG pixels");
  const auto before = nlohmann::json::parse(read("a.gltf"));
  const auto after = nlohmann::json::parse(read("out/b.gltf"));
  for (const char* key : {"asset", "scenes", "nodes", "meshes", "materials", "textures", "images"})
    CHECK(after[key] == before[key]);
  CHECK(after["accessors"][0]["max"][2] == 0.5);
  CHECK(after["accessors"][5]["componentType"] == 5126);
}

TEST_CASE_FIXTURE(Scene, "textures cross between glTF, OBJ and PLY") {
  fs::path previous = *this / "a.gltf";
  for (const char* name : {"1/a.obj", "2/a.ply", "3/a.obj", "4/a.glb", "5/a.ply", "6/a.gltf"}) {
    CAPTURE(name);
    write_mesh(read_mesh(previous), *this / name);
    previous = *this / name;
    const Mesh mesh = read_mesh(previous);
    const internal::Materials materials(mesh.file());
    const auto textured = std::ranges::find(materials.by_face, 0) - materials.by_face.begin();
    REQUIRE(textured < 3);
    CHECK(materials.list[0].image->view() == "\x89PNG pixels");
    const auto uvs = internal::face_uvs(mesh);
    for (Index face = 0; face < 3; ++face) {
      if (std::cmp_not_equal(mesh.source_face(face), textured)) continue;
      const Point corner = mesh.points()[mesh.triangles()[face][1]];
      CHECK(uvs.at(face).value_or(std::array<Point, 3>{})[1] ==
            Point{corner.y / 2, corner.z / -3, 0});
    }
  }
}

TEST_CASE_FIXTURE(Scene, "a new glTF file keeps survey coordinates in its node") {
  const Mesh far = moved(add_noise(make_torus(8)),
                         [](const Point& p) { return p + Point{512345, 5412345, 300}; });
  write_mesh(far, *this / "far.glb");
  CHECK(largest_shift(read_mesh(*this / "far.glb"), far) < 1e-6);
}

TEST_CASE_FIXTURE(Scene, "positions that share their bytes with indices are written apart") {
  write("b.gltf", replaced(read("a.gltf"), R"("bufferView": 2, "byteOffset": 3)",
                           R"("bufferView": 0, "byteOffset": 0)"));
  const Mesh mesh =
      moved(read_mesh(*this / "b.gltf"), [](const Point& p) { return p + Point{0, 0.7, 0}; });
  write_mesh(mesh, *this / "c.gltf");
  const Mesh again = read_mesh(*this / "c.gltf");
  CHECK(again.file().corners == mesh.file().corners);
  CHECK(largest_shift(again, mesh) < 1e-5);
}

TEST_CASE_FIXTURE(Scene, "a bad glTF file is refused with its name and the cause") {
  CHECK(refusal("\"scenes\": [", "\"scenes\": ]") ==
        Has("b.gltf: invalid glTF: parse error at line 6"));
  CHECK(refusal("\"count\": 4", "\"count\": 40") == Has("do not fit in buffer view 0"));
  CHECK(refusal("\"count\": 4", "\"count\": 2000000000") == Has("too many to hold"));
  CHECK(refusal("\"count\": 4", "\"count\": 2") == Has("vertex 2 does not exist"));
  CHECK(refusal("\"children\": [1]", "\"children\": [0]") == Has("node 0 is in the scene twice"));
  CHECK(refusal("\"mesh\": 1", "\"mesh\": 9") == Has("'meshes' has no entry 9"));
  CHECK(refusal("\"byteLength\": 120", "\"byteLength\": 121") == Has("may be cut short"));
  write_mesh(make_cube(1), *this / "c.glb");
  CHECK(error_of([&] { read_mesh(write("d.glb", read("c.glb").substr(0, 100))); }) ==
        Has("d.glb: byte 12: this chunk runs past the end"));
}

TEST_CASE_FIXTURE(Scene, "info reports size, attributes and defects") {
  const std::string scene = shell("facetflow info a.gltf").output;
  CHECK(scene == Has("components     2\n"));
  CHECK(scene == Has("texture coordinates"));
  CHECK(scene == Has("textures       cow skin.png\n"));
  write("b.obj", damaged_cube().obj());
  CHECK(shell("facetflow info b.obj").output ==
        Has("defects        1 unused vertex, 1 degenerate face"));
  CHECK(shell("facetflow info absent.obj").status == 1);
}

}  // namespace facetflow::test
