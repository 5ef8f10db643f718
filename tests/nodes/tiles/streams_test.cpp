#include <algorithm>
#include <random>

#include <fmt/format.h>

#include "facetflow/nodes/io/stream/read_spooled.h"
#include "facetflow/nodes/mesh/file/channels.h"
#include "facetflow/nodes/tiles/mesh_facts.h"
#include "tests/support/tiles.h"

namespace facetflow::test {
namespace {

/// A rough sheet of quads and triangles in no order, in each way that files have them. They are
/// streamed in windows of 4 KiB, so each has dozens of pieces.
struct Sheets : TileBench {
  static constexpr Index side = 60;

  Sheets() {
    memory = 1U << 20U;
    std::mt19937 random(1);  // NOLINT(bugprone-random-generator-seed): the same in every run.
    for (Index i = 0; i < side * side; ++i) {
      const Index row = i / side;
      points.push_back(Vec3<Index>{i % side, row, 0}.as<double>() +
                       Point{0, 0, static_cast<double>(random() % 16) / 64});
      if (i % side == side - 1 || row == side - 1) continue;
      if (i % 7 == 0) {
        faces.push_back({i, i + 1, i + side + 1, i + side});
      } else {
        faces.insert(faces.end(), {{i, i + 1, i + side + 1}, {i, i + side + 1, i + side}});
      }
    }
    std::ranges::shuffle(faces, random);
  }

  /// Its last vertex is unused, and has no position.
  [[nodiscard]] std::string ply() const {
    std::string text = fmt::format(
        "ply\nformat ascii 1.0\ncomment a sheet\ncomment TextureFile a.png\ncomment TextureFile "
        "b.png\nelement vertex {}\n"
        "property float x\nproperty float y\nproperty float z\nproperty float nx\nproperty float "
        "ny\nproperty float nz\n"
        "property float red\nproperty float green\nproperty float blue\nproperty short "
        "quality\nelement face {}\n"
        "property list uchar int vertex_indices\nproperty list uchar float texcoord\nproperty int "
        "texnumber\n"
        "element camera 2\nproperty float zoom\nend_header\n",
        points.size() + 1, faces.size());
    for (const auto& [x, y, z] : points)
      text += fmt::format("{} {} {} 0 0 1 {} 1 0 {}\n", x, y, z, y < 50 ? 1 : 200, x);
    text += "nan nan nan 0 0 1 0 0 0 0\n";
    for (std::size_t i = 0; i < faces.size(); ++i) {
      text += std::to_string(faces[i].size());
      for (const Index vertex : faces[i]) text += fmt::format(" {}", vertex);
      text += fmt::format(" {}", 2 * faces[i].size());
      for (const Index vertex : faces[i])
        text += fmt::format(" {} {}", points[vertex].x / 64, i % 2);
      text += fmt::format(" {}\n", i / 3000);
    }
    return text + "1.5\n2.5\n";
  }

  /// With colours at some vertices, normals and texture coordinates of corners, and two materials.
  [[nodiscard]] std::string obj() const {
    write("in.mtl", "newmtl a\nmap_Kd a.png\nnewmtl b\nmap_Kd b.png\n");
    std::string text = "# a sheet\nmtllib in.mtl\nvn 0 0 1\nvn 0 0.6 0.8\n";
    for (const auto& [x, y, z] : points)
      text += fmt::format("v {} {} {}{}\nvt {} {}\n", x, y, z, y > 40 ? " 0.5 0.25 1" : "", x / 64,
                          y / 64);
    for (std::size_t i = 0; i < faces.size(); ++i) {
      if (i % 2000 == 0) text += fmt::format("g part{}\nusemtl {}\n", i, i % 4000 == 0 ? "a" : "b");
      text += "f";
      for (const Index vertex : faces[i]) {
        text += fmt::format(" {}/{}/{}", vertex + 1, static_cast<int>(vertex) - std::ssize(points),
                            points[faces[i][0]].x < 30 ? 1 : 2);
      }
      text += i % 100 == 0 ? " \\\n\n" : "\n";
    }
    return text;
  }

  void write_all() const {
    for (const char* image : {"a.png", "b.png"}) write(image, image);
    write("text.ply", ply());
    write("in.obj", obj());
    const Mesh mesh = read_mesh(*this / "text.ply");
    write_mesh(mesh, *this / "binary.ply");
    write_mesh(mesh, *this / "binary.stl");
    write_mesh(mesh, *this / "text.stl", {.encoding = Encoding::ascii});
    write("dos.obj", "\xEF\xBB\xBF" + internal::replace_all(obj(), "\n", "\r\n"));
  }

  std::vector<Point> points;
  std::vector<std::vector<Index>> faces;
  std::vector<std::string> names{"text.ply", "binary.ply", "in.obj",
                                 "dos.obj",  "binary.stl", "text.stl"};
};

/// By corner.
std::vector<Point> values_of(const internal::CornerValues& corners) {
  std::vector<Point> values;
  for (const Index index : corners.indices)
    values.push_back(index != no_index ? corners.values[index] : Point{});
  return values;
}

double furthest_apart(std::span<const Point> a, std::span<const Point> b) {
  REQUIRE(a.size() == b.size());
  double furthest = 0;
  for (std::size_t i = 0; i < a.size(); ++i) furthest = std::max(furthest, norm(a[i] - b[i]));
  return furthest;
}

/// But for the numbering of normals and texture coordinates, and for rounding in what has moved.
void check_same_content(const internal::MeshFile& ours, const internal::MeshFile& theirs) {
  CHECK(ours.face_starts == theirs.face_starts);
  CHECK(ours.corners == theirs.corners);
  CHECK(furthest_apart(ours.points, theirs.points) < 1e-4);
  CHECK(furthest_apart(values_of(corner_uvs(ours)), values_of(corner_uvs(theirs))) == 0);
  CHECK(furthest_apart(values_of(corner_normals(ours, ours.points)),
                       values_of(corner_normals(theirs, theirs.points))) < 1e-4);
  CHECK(statements_in_force(ours, "usemtl") == statements_in_force(theirs, "usemtl"));
  CHECK(ours.comments == theirs.comments);
  for (const auto columns :
       {&internal::MeshFile::vertex_attributes, &internal::MeshFile::face_attributes}) {
    REQUIRE(internal::names_of(ours.*columns) == internal::names_of(theirs.*columns));
    for (std::size_t i = 0; i < (ours.*columns).size(); ++i) {
      CHECK((ours.*columns)[i].type == (theirs.*columns)[i].type);
      CHECK(((ours.*columns)[i].name.starts_with('n') ||
             (ours.*columns)[i].bytes == (theirs.*columns)[i].bytes));
    }
  }
}

}  // namespace

TEST_CASE_FIXTURE(Sheets, "a streamed file converts to each format as one in memory does") {
  write_all();
  for (const std::string& name : names) {
    for (const char* to : {".ply", ".obj", ".stl"}) {
      input = name;
      extension = to;
      CAPTURE(input);
      CAPTURE(extension);
      REQUIRE(run("convert") == "");
      const bool renumbers_uvs = input.ends_with(".ply") && extension == ".obj";
      CHECK((renumbers_uvs || read("tiled/out" + extension) == read("whole/out" + extension)));
      check_same_content(result("tiled").file(), result("whole").file());
      CHECK(files("tiled").size() == files("whole").size());
      CHECK(tiled.warnings.empty() == whole.warnings.empty());
    }
  }
}

TEST_CASE_FIXTURE(Sheets, "a filter in tiles keeps order and attributes, and renews the normals") {
  write_all();
  for (const char* name : {"binary.ply", "in.obj"}) {
    for (const char* to : {".ply", ".obj"}) {
      input = name;
      extension = to;
      CAPTURE(input);
      CAPTURE(extension);
      milestones = 0;
      REQUIRE(run("smooth_laplacian", {{"iterations", "2"}}) == "");
      CHECK(milestones > 0);
      check_same_content(result("tiled").file(), result("whole").file());
    }
  }
}

TEST_CASE_FIXTURE(Sheets, "it warns of the same losses and defects") {
  faces.push_back(faces[10]);
  std::ranges::reverse(faces[20]);
  write_all();
  extension = ".stl";
  for (const char* name : {"text.ply", "in.obj"}) {
    input = name;
    REQUIRE(run("convert") == "");
    CHECK(warnings_of(tiled) == Has("duplicate face"));
    CHECK(warnings_of(tiled) == Has("cannot hold"));
    CHECK(warnings_of(tiled) == warnings_of(whole));
  }
}

TEST_CASE_FIXTURE(Sheets,
                  "a mistake deep in a streamed file has its place, and nothing is written") {
  write_all();
  const auto spoilt = [&](const std::string& name, std::string_view from, std::string_view to) {
    std::string text = read(name);
    return text.replace(text.find(from, text.size() * 3 / 4), from.size(), to);
  };
  for (const auto& [name, content] : std::initializer_list<std::pair<const char*, std::string>>{
           {"bad.obj", spoilt("in.obj", "\nf ", "\nf 99999 ")},
           {"bad.ply", spoilt("text.ply", "\n3 ", "\n3 x")},
           {"bad.stl", spoilt("text.stl", "vertex ", "vertex 1,5")},
           {"cut.ply", read("binary.ply").substr(0, 50'000)},
           {"cut.stl", read("binary.stl").substr(0, 50'000)},
           {"short.stl", read("text.stl").substr(0, read("text.stl").rfind("endsolid"))},
           {"long.ply", ply() + "3.5\n"}}) {
    input = name;
    write(input, content);
    const std::string error = run("convert");
    REQUIRE(whole.errors.size() == 1);
    CHECK(error == whole.errors[0]);
    CHECK(!has("tiled"));
  }
  input = "wide.obj";
  write(input, as_utf16(obj()));
  CHECK(run_tiles("convert") == Has("wide.obj: text in UTF-16 or UTF-32 is not streamed"));
}

TEST_CASE_FIXTURE(Sheets, "a glance at a file tells about how many triangles it has") {
  write_all();
  for (const std::string& name : names) {
    CAPTURE(name);
    const auto guess = static_cast<double>(internal::guess_triangles(*this / name));
    CHECK(guess == doctest::Approx(2 * 59 * 59).epsilon(0.2));
  }
  CHECK(internal::guess_triangles(*this / "missing.ply") == 0);
}

TEST_CASE_FIXTURE(Scratch, "info finds in tiles what it finds in memory") {
  Soup soup(add_noise(make_torus(64), {.sigma = 0.6}));
  std::erase_if(soup.triangles, [&](const Triangle& face) {
    return std::abs(soup.points[face[0]].x) < 0.05 && soup.points[face[0]].z > 0;
  });
  soup.add(moved(make_sphere(24), [](const Point& p) { return p + Point{5, 0, 0}; }));
  soup.triangles.push_back(soup.triangles[7]);
  std::swap(soup.triangles[100][1], soup.triangles[100][2]);
  const fs::path file = write("in.obj", soup.obj());
  const internal::MeshFacts whole = internal::facts_of(read_mesh(file));
  const internal::MeshFacts tiled = internal::facts_of_file(file, {1U << 20U, false});
  CHECK(!tiled.knows_its_parts);
  CHECK(std::tuple(tiled.vertices, tiled.polygons, tiled.triangles, tiled.components,
                   tiled.border_edges, tiled.crossing_faces) ==
        std::tuple(whole.vertices, whole.polygons, whole.triangles, 2U, whole.border_edges,
                   whole.crossing_faces));
  CHECK(tiled.mean_edge == doctest::Approx(whole.mean_edge).epsilon(1e-9));
  CHECK(tiled.total.area == doctest::Approx(whole.total.area).epsilon(1e-9));
  CHECK(tiled.total.volume == doctest::Approx(whole.total.volume).epsilon(1e-9));
  CHECK(tiled.defects == whole.defects);
  CHECK(whole.flaws.size() == 3);
  CHECK(internal::join(tiled.flaws, "\n") == internal::join(whole.flaws, "\n"));
}

}  // namespace facetflow::test
