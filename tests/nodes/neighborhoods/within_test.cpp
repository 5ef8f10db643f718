#include "facetflow/nodes/neighborhoods/within.h"

#include <set>

#include "facetflow/nodes/mesh/connectivity.h"
#include "tests/support/meshes.h"

namespace facetflow::test {
namespace {

/// Two noisy sheets, a little apart.
Mesh close_sheets() {
  const Soup sheet(add_noise(make_plane(9), {.direction = NoiseDirection::random}));
  Soup both = sheet;
  const auto count = static_cast<Index>(sheet.points.size());
  for (const Point& point : sheet.points) both.points.push_back(point + Point{0.05, 0, 0.1});
  for (const auto [a, b, c] : sheet.triangles)
    both.triangles.push_back({a + count, b + count, c + count});
  return both.mesh();
}

void check_finds_all_within(const internal::NeighborLists& lists, std::span<const Point> points,
                            double distance) {
  for (Index i = 0; i < points.size(); ++i) {
    std::vector<Index> expected;
    for (Index j = 0; j < points.size(); ++j) {
      if (j != i && norm(points[i] - points[j]) <= distance) expected.push_back(j);
    }
    REQUIRE(lists.neighbors_of(i) == expected);
  }
}

}  // namespace

TEST_CASE("a neighbourhood within a distance has all that lie so near, in any part") {
  for (const Point& offset : {Point{}, Point{5e6, -4e6, 0}}) {
    const Mesh mesh = moved(close_sheets(), [&](const Point& p) { return p + offset; });
    for (const double distance : {0.01, 0.3, 5.0}) {
      check_finds_all_within(*internal::vertices_within(mesh, distance).lists,
                             mesh.points().values(), distance);
      check_finds_all_within(internal::faces_within(mesh, distance).all_lists(),
                             face_centroids(mesh).values(), distance);
    }
  }
}

TEST_CASE("the built-in filters pass over neighbours in other parts") {
  const Mesh mesh = close_sheets();
  const Neighborhood near = internal::faces_within(mesh, 0.3);
  const Buffer<Index>& anchors = mesh.connectivity().anchors;
  for (Index face = 0; face < mesh.face_count(); ++face) {
    std::vector<Index> expected = near.all_lists().neighbors_of(face);
    CHECK(std::erase_if(expected, [&](Index other) { return anchors[other] != anchors[face]; }) >
          0);
    CHECK(near.neighbors_of(face) == expected);
  }
}

TEST_CASE("a vertex at which two sheets touch counts once, and joins them") {
  const Mesh bow =
      Soup({{0, 0, 0}, {1, 1, 0}, {1, -1, 0}, {-1, 1, 0}, {-1, -1, 0}}, {{0, 2, 1}, {0, 3, 4}})
          .mesh();
  REQUIRE(bow.vertex_count() == 6);
  for (const auto& near : {internal::vertices_within(bow, 9), internal::vertex_rings(bow, 2)}) {
    for (Index vertex = 0; vertex < bow.vertex_count(); ++vertex) {
      std::multiset rows{bow.source_vertex(vertex)};
      for (const Index other : near.lists->neighbors_of(vertex))
        rows.insert(bow.source_vertex(other));
      CHECK(rows == std::multiset<Index>{0, 1, 2, 3, 4});
    }
  }
}

TEST_CASE("rings of vertices follow the edges") {
  const Mesh mesh = make_part(10);
  std::vector<std::set<Index>> adjacent(mesh.vertex_count());
  for (const Triangle& corners : mesh.triangles()) {
    for (const Index corner : corners) adjacent[corner].insert(corners.begin(), corners.end());
  }
  const internal::VertexNeighborhood two = internal::vertex_rings(mesh, 2);
  for (Index vertex = 0; vertex < mesh.vertex_count(); ++vertex) {
    std::set<Index> expected;
    for (const Index other : adjacent[vertex])
      expected.insert(adjacent[other].begin(), adjacent[other].end());
    expected.erase(vertex);
    REQUIRE(std::ranges::equal(two.lists->neighbors_of(vertex), expected));
  }
}

}  // namespace facetflow::test
