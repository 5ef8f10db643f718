#include "facetflow/nodes/select/edges.h"

#include "facetflow/nodes/select/select.h"
#include "tests/support/meshes.h"

namespace facetflow::test {

TEST_CASE("a cube's sharp edges are fewer than the edges between their ends") {
  const Mesh cube = make_cube(4);
  const EdgeSelection sharp = select_sharp_edges(cube, 80);
  CHECK(std::ranges::count(sharp, 1) == 12 * 4);
  CHECK(std::ranges::count(edge_ends(cube, sharp), 1) == 8 + 12 * 3);
  // On each side, two diagonals cut a corner.
  CHECK(std::ranges::count(edges_between(cube, edge_ends(cube, sharp)), 1) == 12 * 4 + 6 * 2);
  CHECK(error_of([&] { edge_ends(make_cube(2), sharp); }) == Has("another mesh"));
}

TEST_CASE_FIXTURE(Scratch, "edge files list pairs or paths of the mesh file's own numbers") {
  const Mesh plane = make_plane(8);
  const auto load = [&](std::string_view text) { return read_edges(plane, write("e.txt", text)); };
  const EdgeSelection row = edges_between(plane, select_box(plane, {-1, 1, 0}, {-0.4, 1, 0}));
  // This is version 1, and must go on opening.
  const std::string saved = "# facetflow edges 1 of 81 vertices\n72 73\n73 74\n";
  write_edges(plane, row, *this / "saved.txt");
  CHECK(read("saved.txt") == saved);
  for (const std::string& text :
       {saved, std::string("74, 73; 72 # a path"), as_utf16("73\t72\r\n\r\n73 74\r\n")}) {
    CHECK(std::ranges::equal(load(text), row));
  }
  CHECK(error_of([&] { load("0 1\n0 2\n"); }) ==
        Has("e.txt:2: no edge joins the vertices 0 and 2"));
  CHECK(error_of([&] { load("0\n1\n"); }) == Has("e.txt:1: an edge needs two vertices"));
  CHECK(error_of([&] { load("80 81"); }) == Has("e.txt:1: vertex 81 does not exist"));
  CHECK(error_of([&] { load("# facetflow edges 1 of 99 vertices\n"); }) == Has("of 99 vertices"));
  CHECK(error_of([&] { load("# facetflow edges 2\n"); }) == Has("newer facetflow"));
  CHECK(error_of([&] { load("# facetflow selection 1\n0 1\n"); }) == Has("edges are wanted"));
  CHECK(error_of([&] { read_selection(plane, *this / "saved.txt"); }) ==
        Has("vertices are wanted"));
}

TEST_CASE_FIXTURE(Scratch, "an edge is found by welded copies of its ends, and in all its copies") {
  const Mesh soup = Soup({{0, 0, 0}, {1, 0, 0}, {0, 1, 0}, {0, 1, 0}, {1, 0, 0}, {1, 1, 0}},
                         {{0, 1, 2}, {3, 4, 5}})
                        .mesh();
  const EdgeSelection shared = read_edges(soup, write("a.txt", "1 2"));
  CHECK(std::ranges::count(shared, 1) == 1);
  CHECK(std::ranges::equal(read_edges(soup, write("b.txt", "3 4")), shared));

  const Mesh fins = Soup({{0, 0, 0}, {0, 0, 1}, {1, 0, 0}, {0, 1, 0}, {-1, -1, 0}},
                         {{0, 1, 2}, {1, 0, 3}, {0, 1, 4}})
                        .mesh();
  const EdgeSelection spine = read_edges(fins, write("c.txt", "0 1"));
  CHECK(std::ranges::count(spine, 1) == fins.edge_count() - 6);
  write_edges(fins, spine, *this / "d.txt");
  CHECK(read("d.txt") == "# facetflow edges 1 of 5 vertices\n0 1\n");
}

}  // namespace facetflow::test
