#include "facetflow/nodes/select/select.h"

#include "facetflow/nodes/io/mesh_io.h"
#include "tests/support/meshes.h"

namespace facetflow::test {
namespace {

auto size_of(const Selection& selection) {
  return std::ranges::count(selection, 1);
}

}  // namespace

TEST_CASE("shapes, creases and borders select what they should") {
  const Mesh cube = make_cube(4);
  CHECK(size_of(select_sphere(cube, {0, 0, 1}, 0.5)) == 5);
  CHECK(size_of(select_box(cube, {1, 1, 1}, {-1, -1, 1})) == 25);
  CHECK(size_of(select_creases(cube, 80)) == 8 + 12 * 3);
  CHECK(size_of(select_creases(cube, 100)) == 0);
  CHECK(size_of(select_boundary(cube)) == 0);
}

TEST_CASE("selections grow, shrink, invert and combine") {
  const Mesh plane = make_plane(8);
  const Selection center = select_sphere(plane, {0, 0, 0}, 0);
  const Selection grown = grow_selection(plane, center, 2);
  CHECK(size_of(grown) == 1 + 6 + 12);
  CHECK(std::ranges::equal(grow_selection(plane, grown, -2), center));
  CHECK(size_of(invert_selection(grown)) == 81 - 19);
  const Selection right = select_box(plane, {0.1, -1, 0}, {1, 1, 0});
  CHECK(size_of(combine_selections(grown, right, SetOperation::intersect)) == 7);
  CHECK(size_of(combine_selections(grown, right, SetOperation::subtract)) == 12);
  CHECK(size_of(combine_selections(grown, right, SetOperation::unite)) == 36 + 12);
  CHECK(error_of([&] { combine_selections(grown, select_boundary(make_plane(2)), {}); }) ==
        Has("different meshes"));
}

TEST_CASE("a selection fades in smoothly from its edge") {
  const Mesh plane = make_plane(20);
  const VertexScalars shares = fade_selection(plane, select_box(plane, {0.01, -1, 0}, {1, 1, 0}),
                                              0.4 / mean_edge_length(plane));
  for (Index vertex = 0; vertex < shares.size(); ++vertex) {
    const double t = std::clamp(plane.points()[vertex].x / 0.4, 0.0, 1.0);
    CHECK(shares[vertex] == doctest::Approx(t * t * (3 - 2 * t)));
  }
}

TEST_CASE_FIXTURE(Scratch, "painted vertices are selected by colour") {
  const Mesh mesh =
      read_mesh(write("a.obj", "v 0 0 0 250 10 0\nv 1 0 0 255 255 255\nv 0 1 0\nf 1 2 3\n"));
  write_selection(mesh, select_color(mesh, {1, 0, 0}, 0.1), *this / "red.txt");
  CHECK(read("red.txt") == "# facetflow selection 1 of 3 vertices\n0\n");
  CHECK(error_of([] { select_color(make_cube(1), {}, 1); }) == "the mesh has no vertex colours");
}

TEST_CASE_FIXTURE(Scratch, "selection files use the mesh file's own numbers") {
  const Mesh plane = make_plane(8);
  const auto load = [&](std::string_view text) {
    return read_selection(plane, write("s.txt", text));
  };
  const Selection corners = select_box(plane, {-1, 1, 0}, {-0.7, 1, 0});
  // The first is version 1 as released, and must go on opening.
  for (const std::string& text : {std::string("# facetflow selection 1 of 81 vertices\n72\n73\n"),
                                  std::string("73, 72; 72 # note"), as_utf16("72\r\n73\r\n")}) {
    CHECK(std::ranges::equal(load(text), corners));
  }
  CHECK(error_of([&] { load("1\n81\n"); }) == Has("s.txt:2: vertex 81 does not exist"));
  CHECK(error_of([&] { load("1.5"); }) == Has("s.txt:1: expected a vertex index"));
  CHECK(error_of([&] { load("# facetflow selection 1 of 99 vertices\n"); }) ==
        Has("for a mesh of 99 vertices"));
  CHECK(error_of([&] { load("# facetflow selection 2\n"); }) == Has("newer facetflow"));
}

TEST_CASE_FIXTURE(Scratch, "an empty selection is reported") {
  write_mesh(make_cube(6), *this / "cube.ply");
  write("none.txt", "");
  const auto held = shell("facetflow run filter_sd input=cube.ply fixed=none.txt output=a.ply");
  CHECK(held.status == 0);
  CHECK(held.errors == Has("warning: fixed: the selection is empty"));
  const auto edited = shell("facetflow run enhance input=cube.ply region=none.txt output=b.ply");
  CHECK(edited.status == 1);
  CHECK(edited.errors == Has("the region is empty"));
}

TEST_CASE("field_from_selection gives each face the mean of its corners' faded values") {
  using internal::Value;
  const Mesh plane = make_plane(20);
  const auto field =
      call_node("field_from_selection",
                {{"mesh", Value::of(plane)},
                 {"selection", Value::of(select_box(plane, {0.01, -1, 0}, {1, 1, 0}))},
                 {"inside", Value::of(7.0)},
                 {"outside", Value::of(-1.0)},
                 {"feather", Value::of(0.4 / mean_edge_length(plane))}},
                "field")
          .as<FaceScalars>();
  REQUIRE(field.size() == plane.face_count());
  for (Index face = 0; face < field.size(); ++face) {
    double expected = 0;
    for (const Index corner : plane.triangles()[face]) {
      const double t = std::clamp(plane.points()[corner].x / 0.4, 0.0, 1.0);
      expected += (-1 + 8 * t * t * (3 - 2 * t)) / 3;
    }
    CHECK(field[face] == doctest::Approx(expected));
  }
}

}  // namespace facetflow::test
