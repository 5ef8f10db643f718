#include "facetflow/nodes/io/mesh_io.h"
#include "facetflow/nodes/measure/errors.h"
#include "facetflow/nodes/mesh/connectivity.h"
#include "facetflow/nodes/mesh/file/mesh_file.h"
#include "facetflow/nodes/scales/scale_stack.h"
#include "facetflow/nodes/select/select.h"
#include "tests/support/scans.h"

namespace facetflow::test {
namespace {

/// How far the large, a medium and a small bump of the top side stand out, as shares of their first
/// heights: each one's top against the mean of four points on its rim.
std::array<double, 3> bump_heights(const Mesh& mesh, const Mesh& original) {
  const Buffer<Point> places = original.source_points();
  const auto heights = [&](const Buffer<Point>& points) {
    const auto z_at = [&](double x, double y) {
      return points[static_cast<std::size_t>(std::ranges::min_element(places, {},
                                                                      [&](const Point& p) {
                                                                        return p.z < 0.999
                                                                                   ? 9
                                                                                   : std::hypot(
                                                                                         p.x - x,
                                                                                         p.y - y);
                                                                      }) -
                                             places.begin())]
          .z;
    };
    const auto height = [&](double x, double y, double r) {
      return z_at(x, y) - (z_at(x - r, y) + z_at(x + r, y) + z_at(x, y - r) + z_at(x, y + r)) / 4;
    };
    return std::array{height(0, 0, 0.3), height(0.56, 0.56, 0.14), height(0.56, 0, 0.06)};
  };
  const auto now = heights(mesh.source_points());
  const auto before = heights(places);
  return {now[0] / before[0], now[1] / before[1], now[2] / before[2]};
}

Mesh flatter(const Mesh& mesh, double factor) {
  return moved(mesh, [&](const Point& p) { return Point{p.x, p.y, factor * p.z}; });
}

}  // namespace

TEST_CASE("bumps vanish one size at a time, and the cube's edges stay (Fig. 7)") {
  const Mesh bumpy = make_bumpy_cube(96);
  const Mesh fine = run_graph("filter_sd", bumpy, {{"lambda", "2"}, {"eta", "1.5"}, {"nu", "0.4"}});
  const Mesh medium = run_graph("filter_sd", fine, {{"lambda", "5"}, {"eta", "3"}, {"nu", "0.35"}});
  const Mesh coarse =
      run_graph("filter_sd", medium, {{"lambda", "1000"}, {"eta", "7"}, {"nu", "0.3"}});
  const auto first = bump_heights(fine, bumpy);
  const auto second = bump_heights(medium, bumpy);
  const auto third = bump_heights(coarse, bumpy);
  CHECK(first[2] < 0.25);
  CHECK(first[1] > 0.5);
  CHECK(second[1] < 0.25);
  CHECK(second[0] > 0.4);
  CHECK(third[0] < 0.15);
  CHECK(std::ranges::count(select_creases(coarse, 85), 1) == 8 + 12 * 95);
}

TEST_CASE(
    "SD ends closer to the cube than rolling guidance does at any of several settings (Fig. 8)") {
  const Mesh bumpy = make_bumpy_cube(40);
  const Mesh cube = make_cube(40);
  const double sd = mean_angle(
      run_graph("filter_sd", bumpy, {{"lambda", "1000"}, {"eta", "5"}, {"nu", "0.3"}}), cube);
  for (const auto& [nu, iterations] :
       {std::pair{"0.2", "5"}, {"0.3", "5"}, {"0.45", "5"}, {"0.3", "50"}}) {
    const double rolling = mean_angle(
        run_graph("filter_rolling", bumpy, {{"eta", "5"}, {"nu", nu}, {"iterations", iterations}}),
        cube);
    CHECK(sd < rolling);
    CHECK(rolling < mean_angle(bumpy, cube));
  }
}

TEST_CASE("each weight scales its own detail, coarse to fine") {
  const auto wave = [](double coarse, double fine) {
    return moved(make_plane(40), [&](const Point& p) {
      return Point{p.x, p.y, 0.02 * coarse * std::sin(3 * p.x) + 0.002 * fine * std::sin(15 * p.y)};
    });
  };
  const ScaleStack stack(wave(1, 1), std::array{wave(1, 0), wave(0, 0)});
  CHECK(largest_shift(recombine_scales(stack, std::array{1.0, 1.0}), wave(1, 1)) == 0);
  CHECK(largest_shift(recombine_scales(stack, std::array{0.0, 0.0}), wave(0, 0)) < 1e-6);
  CHECK(largest_shift(recombine_scales(stack, std::array{2.0, -1.0}), wave(2, -1)) < 3e-4);
  CHECK(error_of([&] { recombine_scales(stack, std::array{1.0}); }) ==
        Has("alpha has 1 weight, but there are 2 scales"));
  CHECK(error_of([&] { ScaleStack(wave(1, 1), std::array{make_plane(3)}); }) ==
        Has("has other faces"));
}

TEST_CASE("local enhancement leaves the rest in place, with no step (Fig. 17)") {
  const Mesh plane = make_plane(60);
  const Mesh waves =
      moved(plane, [](const Point& p) { return Point{p.x, p.y, 0.03 * std::cos(8 * p.x)}; });
  const ScaleStack stack(waves, std::array{plane});
  const Selection region = select_sphere(plane, {0, 0, 0}, 0.7);
  const auto sharpest_fold = [&](const Mesh& mesh) {
    return highest(edge_errors(mesh, face_normals(mesh), face_normals(plane)));
  };
  const Mesh edited = recombine_scales(stack, std::array{2.0}, {.region = region});
  for (Index vertex = 0; vertex < region.size(); ++vertex) {
    if (region[vertex] == 0 && edited.points()[vertex] != waves.points()[vertex])
      FAIL("a vertex outside moved");
  }
  CHECK(bounding_box(edited).second.z > 0.05);
  CHECK(sharpest_fold(edited) < 1.3 * sharpest_fold(recombine_scales(stack, std::array{2.0})));
}

TEST_CASE_FIXTURE(Scratch,
                  "new weights rerun only the recombination, and a saved stack gives the same") {
  write_mesh(make_bumpy_cube(16), *this / "cube.ply");
  shell("facetflow run enhance input=cube.ply scales=cube.scales");
  const std::string plan =
      shell("facetflow run enhance input=cube.ply output=a.ply alpha=[0,2,1] --dry-run").output;
  CHECK(replaced(plan, " ", "") == Has("sizedrepeatcached"));
  CHECK(shell("facetflow run enhance input=cube.ply output=a.ply alpha=[0,2,1]").status == 0);
  CHECK(
      shell("facetflow run recombine input=cube.scales output=b.ply alpha=[0,2,1] keep_shape=true")
          .status == 0);
  CHECK(read("a.ply") == read("b.ply"));
  const auto mistaken =
      shell("facetflow run enhance input=cube.ply output=a.ply alpha=[1,2] 'filters=[{},{},{}]'");
  CHECK(mistaken.status == 2);
  CHECK(mistaken.errors == Has("'alpha' has 2 entries, but 'filters' has 3"));
}

TEST_CASE_FIXTURE(Scratch, "a saved stack holds all that its mesh carries") {
  write("in/skin.png", "pixels");
  write("in/a.mtl", "newmtl skin\nmap_Kd skin.png\nbump gone.png\n");
  const std::string obj =
      "mtllib a.mtl\nv 0 0 0.1 1 0 0.123\nv 1 0 0\nv 1 1 0\nv 0 1 0\nvt 0.1 0\ng top\nusemtl "
      "skin\nf 1/1 2/1 3/1 4/1\n";
  const Mesh mesh = read_mesh(write("in/a.obj", obj));
  write_scales(ScaleStack(mesh, std::array{flatter(mesh, 0.5), flatter(mesh, 0)}),
               *this / "a.scales");
  fs::remove_all(*this / "in");

  const ScaleStack stack = read_scales(*this / "a.scales");
  REQUIRE(stack.scale_count() == 2);
  write_mesh(stack.levels()[1], *this / "out/a.obj");
  CHECK(read("out/a.obj") == replaced(obj, "0 0 0.1", "0 0 0.05"));
  CHECK(read("out/a.mtl") == "newmtl skin\nmap_Kd skin.png\nbump gone.png\n");
  CHECK(read("out/skin.png") == "pixels");
}

TEST_CASE_FIXTURE(Scratch, "a saved stack opens with its vertices joined as they were") {
  // Each corner is one of two positions, so that some are coincident and some only nearly.
  Soup soup = loose_faces(make_cube(2), 0);
  for (std::size_t i = 0; i < soup.points.size(); i += 5) soup.points[i].x += 1e-6;
  const Mesh rounded = soup.mesh();
  // Release 0.1 joined only equal points, and wrote its stacks just so.
  const Mesh exact(rounded.file(), internal::Weld::exact);
  REQUIRE(exact.vertex_count() > rounded.vertex_count());
  for (const Mesh& mesh : {rounded, exact}) {
    const Mesh level = add_noise(mesh);
    write_scales(ScaleStack(mesh, std::array{level}), *this / "a.scales");
    const ScaleStack stack = read_scales(*this / "a.scales");
    CHECK(stack.levels()[0].vertex_count() == mesh.vertex_count());
    CHECK(stack.levels()[0].source_points() == level.source_points());
    CHECK(stack.levels()[1].source_points() == mesh.source_points());
  }
}

TEST_CASE_FIXTURE(Scratch, "a stack of version 1 opens, and any damage to it is an error") {
  fs::copy_file(FACETFLOW_SOURCE_DIR "/tests/data/version1.scales", *this / "a.scales");
  const ScaleStack stack = read_scales(*this / "a.scales");
  REQUIRE(stack.scale_count() == 1);
  CHECK(largest_shift(stack.levels()[1], make_cube(1)) == 0);
  CHECK(largest_shift(stack.levels()[0], add_noise(make_cube(1))) < 1e-6);

  const std::string bytes = read("a.scales");
  for (std::size_t at = 0; at + 2 < bytes.size(); at += 7) {
    CHECK(error_of([&] { read_scales(write("b.scales", bytes.substr(0, at))); }) ==
          Has("b.scales"));
    std::string flipped = bytes;
    flipped[at] ^= 0x40;
    CHECK(error_of([&] { read_scales(write("b.scales", flipped)); }) == Has("b.scales"));
  }
  CHECK(error_of([&] {
          read_scales(write("b.scales", replaced(bytes, "scales 1", "scales 2")));
        }) == Has("newer facetflow"));
}

TEST_CASE("scale_level counts from the base to the original") {
  using internal::Value;
  const Mesh cube = make_cube(2);
  const ScaleStack stack(cube, std::vector{flatter(cube, 0.5), flatter(cube, 0.25)});
  const auto height_of = [&](int level) {
    const Value mesh = call_node(
        "scale_level", {{"scales", Value::of(stack)}, {"level", Value::of(level)}}, "mesh");
    return bounding_box(mesh.as<Mesh>()).second.z;
  };
  CHECK(height_of(0) == 0.25);
  CHECK(height_of(1) == 0.5);
  CHECK(height_of(2) == 1);
  CHECK(error_of([&] { height_of(3); }) == Has("there is no level 3; they run from 0 to 2"));
}

}  // namespace facetflow::test
