#include "facetflow/framework/support/text.h"
#include "facetflow/nodes/mesh/slender_tree.h"
#include "tests/nodes/solid/checks.h"

namespace facetflow::test {

TEST_CASE("each kind of flaw is named, with its place") {
  const auto reasons = [](const Mesh& mesh) {
    return internal::join(internal::Flaws(mesh).reasons, "; ");
  };
  const Mesh unit = block_between({}, {1, 1, 1});
  const auto beside = [&](const Point& low, const Point& high) {
    return side_by_side(unit, block_between(low, high));
  };
  CHECK(reasons(unit).empty());
  CHECK(reasons(side_by_side(make_cube(2), inside_out(ball_at({}, 0.5)))).empty());
  CHECK(reasons(make_plane(2)) == "8 open edges, one at (-1, -1, 0)");
  CHECK(reasons(beside({1, 1, 1}, {2, 2, 2})) == "1 non-manifold vertex at (1, 1, 1)");
  CHECK(reasons(inside_out(unit)) == Has("1 part that is inside out"));
  CHECK(reasons(beside({0.2, 0.2, 0.2}, {0.4, 0.4, 0.4})) == Has("1 part within another at (0."));
  // No face of these passes through another.
  CHECK(reasons(beside({0.5, 0, 0}, {1.5, 1, 1})) == Has("faces that cut or touch others"));
  const std::string damaged = reasons(damaged_cube().mesh());
  for (const char* kind : {"non-manifold edge", "doubled or degenerate face"})
    CHECK(damaged == Has(kind));
  Soup soup(unit);
  std::swap(soup.triangles[3][0], soup.triangles[3][1]);
  CHECK(reasons(soup.mesh()) == Has("1 reversed face at"));
}

TEST_CASE("flaws are marked where they are, and with a margin for pictures") {
  const Mesh holed = with_hole(make_sphere(120), {0, 0, 1}, 0.05);
  const Selection rim = internal::Flaws(holed).vertices;
  CHECK(static_cast<std::size_t>(std::ranges::count(rim, 1)) == holed.connectivity().border_edges);
  const Selection around = internal::surroundings_of(holed, rim);
  CHECK(std::ranges::count(around, 1) > 2 * std::ranges::count(rim, 1));
  for (std::size_t vertex = 0; vertex < around.size(); ++vertex) {
    if (around[vertex] != 0) CHECK(holed.points()[vertex].z > 0.99);
  }
}

TEST_CASE("crossings among crowded fans are those that trying all pairs finds") {
  Soup soup(moved(rod(400, 0.1), turned));
  soup.add(moved(rod(300, 0.5), [](const Point& p) { return 0.7 * p + Point{0.1, 0, -0.2}; }));
  soup.points[7] = 0.5 * soup.points[400];
  const Mesh mesh = soup.mesh();
  const auto corners = [&](std::size_t face) {
    return internal::corners_of(mesh.triangles()[face], mesh.points().values());
  };
  std::vector<std::uint8_t> expected(mesh.face_count());
  for (std::size_t a = 0; a < expected.size(); ++a) {
    const internal::TriangleCorners own = corners(a);
    for (std::size_t b = 0; b < a; ++b) {
      if (internal::cut_each_other(own, corners(b))) expected[a] = expected[b] = 1;
    }
  }
  REQUIRE(std::ranges::count(expected, 1) > 100);
  CHECK(std::ranges::equal(internal::crossing_faces(mesh), expected));
}

TEST_CASE("a spoke of a fan is tried against a few faces, however many there are") {
  const Mesh mesh = moved(rod(4000, 0.01), turned);
  const internal::SlenderTree tree(mesh.triangles(), mesh.points().values(),
                                   internal::all_faces(mesh.face_count()));
  std::vector<Index> found;
  for (Index face = 0; face < mesh.face_count(); ++face) tree.collect(face, found);
  CHECK(found.size() < 60 * mesh.face_count());
}

}  // namespace facetflow::test
