#include "facetflow/nodes/io/companions.h"

#include "facetflow/nodes/io/materials.h"
#include "facetflow/nodes/io/mesh_io.h"
#include "tests/support/scratch.h"

namespace facetflow::test {
namespace {

using Names = std::vector<std::string>;

struct Textured : Scratch {
  Mesh model(const std::string& libraries, const std::string& material) {
    write("in/my model.mtl", "newmtl skin\n" + material + "\n");
    const std::string obj =
        "mtllib " + libraries + "\nv 0 0 0\nv 1 0 0\nv 0 1 0\nusemtl skin\nf 1 2 3\n";
    return read_mesh(write("in/model.obj", obj), {.warn = warnings.sink});
  }

  Warnings warnings;
};

}  // namespace

TEST_CASE_FIXTURE(Textured, "output in another folder takes its materials and textures along") {
  write("in/maps/cow skin.png", "pixels");
  write("elsewhere/bumps.png", "bumps");
  write_mesh(
      model("my model.mtl",
            "map_Kd -s 2 2 -clamp on maps\\Cow Skin.PNG\nbump -bm 0.5 ../elsewhere/bumps.png"),
      *this / "far/out/b.obj");
  CHECK(files("far") == Names{"far/out/b.obj", "far/out/bumps.png", "far/out/maps/Cow Skin.PNG",
                              "far/out/my model.mtl"});
  CHECK(read("far/out/my model.mtl") ==
        "newmtl skin\nmap_Kd -s 2 2 -clamp on maps/Cow Skin.PNG\nbump -bm 0.5 bumps.png\n");
  CHECK(read("far/out/maps/Cow Skin.PNG") == "pixels");
  CHECK(warnings.text.empty());
}

TEST_CASE_FIXTURE(Textured, "a map's options may follow its file, whose name may look like one") {
  write("in/old -s skin.jfif", "pixels");
  const Mesh mesh = model("my model.mtl", "Kd 0.5\nmap_Kd old -s skin.jfif -s 2 3 -clamp on");
  const internal::Material material = internal::Materials(mesh.file()).list.at(0);
  CHECK(material.color == Point{0.5, 0.5, 0.5});
  CHECK(material.image->view() == "pixels");
  CHECK(material.uv_scale == Point{2, 3, 1});
  CHECK(material.wraps[1] == internal::Wrap::clamp);
  CHECK(warnings.text.empty());
}

TEST_CASE_FIXTURE(Textured, "a PLY file gets texture coordinates with the map's scale applied") {
  write("in/skin.png", "pixels");
  model("my model.mtl", "map_Kd -s 4 2 -o 0.5 0 skin.png # tiled");
  const std::string obj = replaced(read("in/model.obj"), "f 1 2 3", "vt 1 1\nf 1/1 2/1 3/1");
  write_mesh(read_mesh(write("in/model.obj", obj)), *this / "b.ply", {.encoding = Encoding::ascii});
  CHECK(read("b.ply").ends_with("6 4.5 2 4.5 2 4.5 2\n"));
}

TEST_CASE_FIXTURE(Textured, "output beside the input shares its companions") {
  write("in/skin.png", "pixels");
  write_mesh(model("my model.mtl", "map_Kd skin.png"), *this / "in/b.obj");
  CHECK(files() == Names{"in/b.obj", "in/model.obj", "in/my model.mtl", "in/skin.png"});
}

TEST_CASE_FIXTURE(Textured, "another file of a companion's name is not overwritten") {
  write("in/skin.png", "pixels");
  write("out/skin.png", "someone else's");
  write("out/my model.mtl", "someone else's");
  const Mesh mesh = model("my model.mtl", "map_Kd C:\\Users\\me\\skin.png");
  write_mesh(mesh, *this / "out/b.obj");
  write_mesh(mesh, *this / "out/b.obj");
  CHECK(files("out").size() == 5);
  CHECK(read("out/skin.png") + read("out/my model.mtl") == "someone else'ssomeone else's");
  CHECK(read_mesh(*this / "out/b.obj").file().material_libraries.at(0).images.at(0).view() ==
        "pixels");
}

TEST_CASE_FIXTURE(Textured, "missing companions are warnings, and keep their references") {
  write("in/notes.txt", "private");
  write_mesh(model("absent.mtl my model.mtl", "map_Kd notes.txt"), *this / "out/b.obj");
  CHECK(warnings.text == Has("going on without the material library 'absent.mtl'"));
  CHECK(warnings.text == Has("going on without the texture 'notes.txt'"));
  CHECK(read("out/b.obj").starts_with("mtllib absent.mtl\nmtllib my model.mtl\n"));
  CHECK_FALSE(has("out/notes.txt"));
}

TEST_CASE_FIXTURE(Textured, "the cache is told of every companion") {
  write("in/skin.png", "pixels");
  model("my model.mtl", "map_Kd skin.png");
  CHECK(internal::find_companions(*this / "in/model.obj", read("in/model.obj")) ==
        std::vector{*this / "in/my model.mtl", *this / "in/skin.png"});
}

TEST_CASE_FIXTURE(Scratch,
                  "a stray carriage return in a library's name does not spoil the output") {
  write_mesh(read_mesh(write("a.obj", "v 0 0 0\nmtllib x\r1.mtl\nv 1 0 0\nv 0 1 0\nf 1 2 3\n")),
             *this / "b.obj");
  CHECK(read_mesh(*this / "b.obj").face_count() == 1);
}

}  // namespace facetflow::test
