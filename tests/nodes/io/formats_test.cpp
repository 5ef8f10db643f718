#include <cstring>

#include "facetflow/nodes/io/mesh_io.h"
#include "facetflow/nodes/mesh/file/mesh_file.h"
#include "tests/support/meshes.h"

namespace facetflow::test {
namespace {

constexpr std::string_view triangle_obj = "v 0 0 0\nv 1 0 0\nv 0 1.5 0\nf 1 2 3\n";
constexpr std::string_view ply_head =
    "element vertex 3\nproperty float x\nproperty float y\nproperty float z\n"
    "element face 1\nproperty list uchar int vertex_indices\nend_header\n";

struct Files : Scratch {
  /// Reads a file and writes it again.
  std::string converted(const std::string& name, std::string_view content,
                        const std::string& to = "out.obj", Encoding encoding = Encoding::ascii) {
    write_mesh(read_mesh(write(name, content), {.warn = warnings.sink}), *this / to,
               {.encoding = encoding, .warn = warnings.sink});
    return read(to);
  }

  std::string refusal(const std::string& name, std::string_view content) {
    return replaced(error_of([&] { read_mesh(write(name, content)); }), (*this / "").string(), "");
  }

  Warnings warnings;
};

template <class T>
std::string big_endian(std::initializer_list<T> values) {
  std::string bytes;
  for (const T value : values) {
    std::string own(sizeof value, '\0');
    std::memcpy(own.data(), &value, sizeof value);
    bytes.append(own.rbegin(), own.rend());
  }
  return bytes;
}

}  // namespace

TEST_CASE_FIXTURE(Files, "positions and faces come back exactly, in their order") {
  // Large enough to be read and written in several pieces.
  const Mesh mesh = moved(add_noise(make_torus(50)),
                          [](const Point& p) { return p + Point{512345, 5412345, 300}; });
  for (const auto& [name, encoding] : {std::pair{"a.obj", Encoding::automatic},
                                       {"a.off", Encoding::automatic},
                                       {"a.PLY", Encoding::automatic},
                                       {"b.ply", Encoding::ascii}}) {
    write_mesh(mesh, *this / name, {.encoding = encoding});
    const Mesh back = read_mesh(*this / name);
    CHECK(largest_shift(back, mesh) == 0);
    CHECK(back.file().corners == mesh.file().corners);
  }
  CHECK(read("a.PLY").starts_with("ply\nformat binary_little_endian 1.0\n"));
}

TEST_CASE_FIXTURE(Files,
                  "STL keeps the faces' order, and turns to text when floats would spoil it") {
  const Mesh mesh = add_noise(make_torus(10));
  write_mesh(mesh, *this / "near.stl", {.warn = warnings.sink});
  CHECK(read("near.stl").size() == 84 + 50 * mesh.face_count());
  CHECK(read_mesh(*this / "near.stl").vertex_count() == mesh.vertex_count());
  CHECK(read_mesh(*this / "near.stl", {.weld = false}).vertex_count() == 3 * mesh.face_count());
  CHECK(mean_angle(read_mesh(*this / "near.stl"), mesh) < 1e-3);
  CHECK(warnings.text.empty());

  const Mesh far = moved(mesh, [](const Point& p) { return p + Point{512345, 5412345, 300}; });
  write_mesh(far, *this / "far.stl", {.warn = warnings.sink});
  CHECK(mean_angle(read_mesh(*this / "far.stl"), far) == 0);
  CHECK(warnings.text == Has("written as text"));
}

TEST_CASE_FIXTURE(Files, "every usual spelling of a triangle reads the same") {
  const std::string obj(triangle_obj);
  const std::string rows = "0 0 0\n1 0 0\n0 1.5 0\n3 0 1 2\n";
  const std::string ply = "ply\nformat ascii 1.0\n" + std::string(ply_head) + rows;
  const std::string stl =
      "solid\nfacet normal nan nan nan\nouter loop\nvertex 0 0 0\nvertex 1 0 0\nvertex 0 1.5 "
      "0\nendloop\nendfacet\nendsolid\n";
  const std::vector<std::pair<std::string, std::string>> forms{
      {"bom.obj", "\xEF\xBB\xBF" + replaced(obj, "\n", "\r\n")},
      {"utf16.obj", as_utf16(obj, true)},
      {"mac.obj", replaced(obj, "\n", "\r")},
      {"tabs.obj", replaced(replaced(obj, " ", "\t "), "\n", " # note\n\n") + "\x1A"},
      {"numbers.obj", "v -0e0 +0. .0 1\nv 1E+0 0 0\nv 0 15e-1 0\nf +1 2 3"},
      {"continued.obj", "v 0 0 0\n# C:\\scans\\\nv 1 \\\r\n0 0\nv 0 1.5 0\nf \\\n1 \\\n2 3\n"},
      {"relative.obj", "v 0 0 0\nv 1 0 0\nv 0 1.5 0\nf -3 -2 -1\n"},
      {"faces-first.obj", "f 1 2 3\nv 0 0 0\nv 1 0 0\nv 0 1.5 0\n"},
      {"phantom-uvs.obj", replaced(obj, "f 1 2 3", "f 1/1/1 2// 3/")},
      {"plain.off", "OFF\n\n3 1 0 # counts\n" + rows},
      {"joined.off", "OFF3 1 0\n" + rows},
      {"bare.off", "3 1 0\n" + rows},
      {"crlf.ply", replaced(ply, "\n", "\r\n")},
      {"utf16.ply", as_utf16(ply)},
      {"names.ply", replaced(replaced(ply, "float", "float32"), "vertex_indices", "vertex_index")},
      {"big.ply", "ply\nformat binary_big_endian 1.0\n" + std::string(ply_head) +
                      big_endian<float>({0, 0, 0, 1, 0, 0, 0, 1.5, 0}) + "\3" +
                      big_endian<int>({0, 1, 2})},
      {"long.ply", replaced(ply, "uchar int", "uint64 int64")},
      {"text.STL", stl},
      {"upper.stl", replaced(replaced(stl, "vertex", "VERTEX"), "solid", "SOLID")},
      {"utf16.stl", as_utf16(stl)},
  };
  for (const auto& form : forms) {
    CAPTURE(form.first);
    CHECK(replaced(converted(form.first, form.second), "-0", "0") == obj);
  }
  const std::string binary = converted("a.obj", obj, "a.stl", Encoding::binary);
  CHECK(converted("b.stl", "solid" + binary.substr(5)) == "# solid\n" + obj);
  CHECK(warnings.text.empty());
}

TEST_CASE_FIXTURE(Files,
                  "an OBJ file keeps its polygons, groups, lines, colours and partial attributes") {
  const std::string obj =
      "# by a sculptor\nv 0 0 0 1 0.5 0\nv 1 0 0\nv 1 1 0 0 0 1\nv 0 1 0 0.25 0.25 0.25\nv 2 0 0\n"
      "vt 0 0\nvt 1 0.125\nvn 0 0 1\n"
      "o pi\xE8"
      "ce\ng left side\ns 1\nusemtl skin\nf 1/1/1 2/2/1 3/1/1 4/2/1\ng right\nf 2//1 5 3/2\nl 1 "
      "5\n";
  CHECK(converted("a.obj", obj) == obj);
  CHECK(warnings.text.empty());
}

TEST_CASE_FIXTURE(Files, "a PLY file keeps every property and element, through binary and back") {
  const std::string ply =
      "ply\nformat ascii 1.0\ncomment by a scanner\nelement vertex 4\nproperty double x\nproperty "
      "double y\n"
      "property double z\nproperty uchar red\nproperty float quality\nproperty list ushort short "
      "cameras\n"
      "element face 1\nproperty list uchar int vertex_indices\nproperty char label\n"
      "element edge 1\nproperty uint vertex1\nproperty double length\nend_header\n"
      "0 0 0 255 0.1 0\n1 0 0 0 nan 2 -1 7\n1 1 0 3 -inf 1 300\n0 1 0 4 1e-20 0\n4 0 1 2 3 "
      "-5\n4000000000 0.1\n";
  CHECK(converted("b.ply", converted("a.ply", ply, "binary.ply", Encoding::binary), "text.ply") ==
        ply);
  CHECK(warnings.text.empty());
}

TEST_CASE_FIXTURE(Files, "an OFF file keeps its colours, normals and texture coordinates") {
  const std::string off =
      "STCNOFF\n3 2 0\n0 0 0 0 0 1 255 0 0 255 0 0\n1 0 0 0 0 1 0 128 0 64 1 0\n"
      "0 1 0 0 0 1 0 0 9 255 0 1\n3 0 1 2 0.3 0.123 1.0\n3 0 2 2\n";
  CHECK(converted("a.off", off, "b.off") == off);
}

TEST_CASE_FIXTURE(Files, "colours and texture coordinates cross between formats") {
  const std::string ply = converted(
      "a.obj", "v 0 0 0 1 0.2 0\nv 1 0 0 0 0 0\nv 0 1 0\nvt 0.5 0.25\nf 1/1 2/1 3/1\n", "a.ply");
  CHECK(ply == Has("property uchar red"));
  CHECK(ply == Has("0 0 0 255 51 0\n1 0 0 0 0 0\n0 1 0 255 255 255\n3 0 1 2 6 0.5 0.25 0.5 0.25 "
                   "0.5 0.25\n"));
  CHECK(converted("b.ply", ply) == Has("v 0 0 0 1 0.2 0\n"));
  CHECK(read("out.obj") == Has("vt 0.5 0.25\nf 1/1 2/2 3/3\n"));
  CHECK(warnings.text.empty());
}

TEST_CASE_FIXTURE(Files, "what a format cannot hold is named in one warning") {
  converted("a.obj", "v 0 0 0 1 1 1\nv 1 0 0\nv 1 1 0\nv 0 1 0\nvt 0 0\ng top\nf 1/1 2/1 3/1 4/1\n",
            "a.stl");
  CHECK(warnings.text ==
        (*this / "a.stl").string() +
            ": .stl files cannot hold faces other than triangles (they are split), vertex colours, "
            "texture coordinates, groups\n");
}

TEST_CASE_FIXTURE(Files, "stored normals follow the new positions, and hard edges stay hard") {
  const Mesh roof = read_mesh(write("a.obj",
                                    "v 0 0 0\nv 0 1 0\nv -1 0 -1\nv 1 0 -1\nvn -1 0 1\nvn 1 0 1\nf "
                                    "1//1 2//1 3//1\nf 2//2 1//2 4//2\n"));
  write_mesh(
      moved(roof, [](const Point& p) { return Point{std::min(p.x, 0.0), p.y, p.x < 0 ? 0 : p.z}; }),
      *this / "b.obj");
  const internal::CornerValues normals = read_mesh(*this / "b.obj").file().normals;
  for (std::size_t corner = 0; corner < 6; ++corner) {
    CHECK(normals.values[normals.indices[corner]] ==
          (corner < 3 ? Point{0, 0, 1} : Point{1, 0, 0}));
  }
}

TEST_CASE_FIXTURE(Files, "an OBJ vertex has three fractions for its colour, or none") {
  CHECK(converted("a.obj", "v 0 0 0 255 51 0 255\nv 1 0 0 0 0 0 9\nv 0 1 0 nan 0 0\nf 1 2 3\n") ==
        "v 0 0 0 1 0.2 0\nv 1 0 0 0 0 0\nv 0 1 0\nf 1 2 3\n");
  CHECK(warnings.text == Has("going on without 1 colour that is not finite"));
  CHECK(warnings.text == Has("cannot hold the alpha of vertex colours"));
}

TEST_CASE_FIXTURE(Files, "ZBrush's colours and mask are read from their comments") {
  const std::string obj = std::string(triangle_obj) + "#MRGB ffff330000000080\n#MRGB ff010203\n";
  CHECK(converted("a.obj", obj, "a.ply") ==
        Has("0 0 0 255 51 0 255\n1 0 0 0 0 128 0\n0 1.5 0 1 2 3 255\n"));
  CHECK(warnings.text.empty());
  converted("a.obj", obj + "#MRGB ff010203\n");
  CHECK(warnings.text == Has("the #MRGB lines give 4 colours for 3 vertices"));
}

TEST_CASE_FIXTURE(Files, "an OFF file keeps its comments, after its keyword") {
  const std::string rows = "3 1 0\n0 0 0\n1 0 0\n0 1 0\n3 0 1 2\n";
  CHECK(converted("a.off", "# caf\xE9\nOFF\n# CC0\n" + rows + "# end\n", "b.off") ==
        "OFF\n# café\n# CC0\n# end\n" + rows);
}

TEST_CASE_FIXTURE(Files, "named solids stay apart in a text STL file") {
  const std::string facet =
      "facet normal 0 0 1\n outer loop\n  vertex 0 0 0\n  vertex 1 0 0\n  vertex 0 1 0\n "
      "endloop\nendfacet\n";
  const std::string inlet = "solid left inlet\n" + facet + "endsolid left inlet\n";
  const std::string both =
      inlet + "solid wall\n" + replaced(facet, " 0\n", " 2\n") + "endsolid wall\n";
  CHECK(converted("a.stl", both, "b.stl", Encoding::automatic) == both);
  CHECK(converted("a.stl", inlet, "b.stl") == inlet);
  CHECK(converted("a.obj", converted("a.stl", both), "b.stl") == both);
  CHECK(warnings.text == "");
  converted("a.stl", both, "b.stl", Encoding::binary);
  CHECK(warnings.text == Has("cannot hold groups"));
}

TEST_CASE_FIXTURE(Files, "PLY strips become triangles that all face one way") {
  const std::string ply =
      "ply\nformat ascii 1.0\nelement vertex 5\nproperty float x\nproperty float y\n"
      "property float z\nelement tristrips 2\nproperty list int int vertex_indices\n"
      "property uchar part\nend_header\n0 0 0\n1 0 0\n0 1 0\n1 1 0\n0 2 0\n"
      "8 0 1 2 3 3 -1 0 1 7\n3 2 3 4 9\n";
  CHECK(converted("a.ply", ply, "b.ply").ends_with("3 0 1 2 7\n3 2 1 3 7\n3 2 3 4 9\n"));
  CHECK(refusal("a.ply", replaced(ply, "2 3 4", "2 3 5")) ==
        Has("strip 1: vertex 5 does not exist"));
}

TEST_CASE_FIXTURE(Files, "a careless PLY file is read, with a warning for each liberty") {
  const std::string ply =
      "ply\nformat ascii 1.0\nCreated by hand\nelement vertex 4\nproperty float x\nproperty float "
      "y\n"
      "property float z\nproperty uchar r\nproperty uchar g\nproperty uchar b\nproperty int64 id\n"
      "element face 1\nproperty list uchar int vertex_indices\nend_header\n"
      "nan nan nan 0 0 0 1\n5 0 0 nan nan nan 2\n6 0 0 1 2 3 3\n5 1 0 1 2 3 -4\n3 1 2 3 0.5 0.5\n";
  const std::string clean = converted("a.ply", ply, "b.ply");
  CHECK(clean == Has("comment Created by hand\n"));
  CHECK(clean == Has("property int id\n"));
  CHECK(clean == Has("end_header\n5 0 0 0 0 0 1\n5 0 0 255 255 255 2\n"));
  for (const char* part : {"1 header line without a keyword", "1 colour that is not finite",
                           "beyond the declared properties in 1 row of 'face'",
                           "1 unused vertex without a finite position at vertex 1"})
    CHECK(warnings.text == Has(part));
  CHECK(converted("a.ply", replaced(ply, "-4", "9007199254740993"), "b.ply") ==
        Has(" 9007199254740993\n"));
}

TEST_CASE_FIXTURE(Files, "a bad file is refused with its name, the place and the cause") {
  const std::string points = "v 0 0 0\nv 1 0 0\nv 0 1 0\n";
  const std::string text_ply = "ply\nformat ascii 1.0\n" + std::string(ply_head);
  const std::string binary_ply = converted("a.obj", triangle_obj, "a.ply", Encoding::binary);
  const std::string binary_stl = converted("a.obj", triangle_obj, "a.stl", Encoding::binary);
  CHECK(refusal("a.obj", "") == "a.obj: the file holds no vertices");
  CHECK(refusal("a.obj", points) == Has("a.obj: the file holds 3 vertices but no faces"));
  CHECK(refusal("a.obj", points + "f 1 \\\n2 9\n") ==
        "a.obj:5: vertex 9 does not exist; the file has 3");
  CHECK(refusal("a.obj", points + "f 0 1 2\n") == "a.obj:4: an index is 0, but OBJ counts from 1");
  CHECK(refusal("a.obj", points + "f 1 2") == Has("a.obj:4: expected an index, but the file ends"));
  CHECK(refusal("a.obj", "v 0 nan 0\n") == Has("a.obj:1: a coordinate is 'nan'"));
  CHECK(refusal("a.obj", "v 0 1e-999 0\n" + points + "f 2 3 4\n") == "(no error)");
  CHECK(refusal("a.obj", "v 0 1e999 0\n") == Has("a.obj:1: a coordinate is '1e999'"));
  CHECK(refusal("a.obj", "\nv 0,5 1 0\n") == Has("a.obj:2: expected a coordinate, but found '0,5'; "
                                                 "numbers need a decimal point, not a comma"));
  CHECK(refusal("a.obj", "<!DOCTYPE html>\n") == Has("a.obj:1: expected an OBJ statement"));
  CHECK(refusal("a.off", "OFF\n2000000000 1 0\n") ==
        Has("a.off:2: the number of vertices is 2000000000"));
  CHECK(refusal("a.off", "OFF\n3 2 0\n0 0 0\n1 0 0\n0 1 0\n3 0 1 2\n") ==
        Has("a.off:6: the file ends after 1 of its 2 faces"));
  CHECK(refusal("a.off", "OFF\n3 1 0\n0 0 0\n1 0 0\n0 1 0\n3 0 1 3\n") ==
        Has("a.off:6: a vertex index is 3"));
  CHECK(refusal("a.ply", text_ply + "0 0 0\n1 0 0\n0 1 0\n3 0 1 -1\n") ==
        Has("a.ply:13: vertex -1 does not exist"));
  CHECK(refusal("a.ply", text_ply + "0 0 0 up\n") ==
        Has("a.ply:10: expected the end of the line, but found 'up'"));
  CHECK(refusal("a.ply", replaced(text_ply, "property float y", "proprety float y")) ==
        Has("a.ply:5: expected 'element', 'property' or 'end_header'"));
  CHECK(refusal("a.ply", text_ply + "0 0 0\n1 inf 0\n0 1 0\n3 0 1 2\n") ==
        Has("a.ply:11: a coordinate is 'inf'"));
  CHECK(refusal("a.obj", "v nan 0 0\n" + points + "v 0 nan 0\nf 2 3 4\nl 2 5\n") ==
        Has("a.obj:5: a coordinate is 'nan'"));
  CHECK(refusal("a.ply", binary_ply.substr(0, binary_ply.size() - 1)) ==
        Has("the file ends after 0 of its 1 'face' elements"));
  CHECK(refusal("a.ply", replaced(binary_ply, "vertex 3", "vertex 2000000000")) ==
        Has("a.ply:3: the number of 'vertex' elements"));
  CHECK(refusal("a.ply", binary_ply.substr(0, binary_ply.size() - 1) + "\1") ==
        Has("a.ply: face 0: vertex 16777218 does not exist"));
  CHECK(refusal("a.stl", binary_stl.substr(0, 130)) ==
        Has("a.stl: byte 80: the header announces 1 faces, but the file has room for 0"));
  CHECK(refusal("a.stl", "solid\nfacet normal 0 0 1\nouter loop\nvertex 0 0 0\n") ==
        Has("a.stl:4: the file ends without 'endsolid'"));
  CHECK(refusal("a.fbx", "") == Has("a.fbx: unknown mesh format '.fbx'"));
}

TEST_CASE_FIXTURE(Files, "a mesh with a NaN is not written") {
  const Mesh broken = moved(make_cube(1), [](const Point&) { return Point{NAN, 0, 0}; });
  CHECK(error_of([&] { write_mesh(broken, *this / "a.obj"); }) ==
        Has("a.obj: not written, since vertex 0"));
  CHECK(files().empty());
}

TEST_CASE_FIXTURE(Scratch, "an STL file is text if floats would spoil any one coordinate") {
  for (const Point& offset : {Point{5e6, 0, 0}, Point{0, 5e6, 0}, Point{0, 0, 5e6}}) {
    write_mesh(moved(make_sphere(4), [&](const Point& p) { return p + offset; }),
               *this / "far.stl");
    CHECK(read("far.stl") == Has("outer loop"));
  }
}

}  // namespace facetflow::test
