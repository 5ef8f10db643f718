#include "facetflow/nodes/neighborhoods/neighborhood.h"

#include "facetflow/nodes/mesh/face_geometry.h"
#include "facetflow/nodes/neighborhoods/flood.h"
#include "tests/support/meshes.h"
#include "tests/support/oracles.h"

namespace facetflow::test {
namespace {

/// The number of faces whose neighbours are not the expected ones.
int disagreements(const Neighborhood& neighborhood, const oracle::FaceSets& expected) {
  int count = 0;
  for (Index face = 0; face < expected.size(); ++face) {
    std::set<Index> others = expected[face];
    others.erase(face);
    count += std::ranges::equal(neighborhood.neighbors_of(face), others) ? 0 : 1;
  }
  return count;
}

}  // namespace

TEST_CASE("the geometric neighbourhood is that of a plain search from each face") {
  for (const Mesh& mesh : {noisy_part(), wheel(37)}) {
    const oracle::Faces faces(mesh);
    for (const double radius : {0.1, 2.0, 4.5}) {
      const oracle::FaceSets expected = oracle::within(faces, radius);
      for_each_simd_target([&] {
        CHECK(disagreements(geometric_neighborhood(mesh, {.radius = radius}), expected) == 0);
      });
    }
  }
}

TEST_CASE("a mutual neighbourhood keeps the pairs that reach each other") {
  const Mesh mesh = add_noise(noisy_part(), {.sigma = 0.6});
  const oracle::FaceSets reached = oracle::within(oracle::Faces(mesh), 3);
  oracle::FaceSets mutual = reached;
  for (Index face = 0; face < mutual.size(); ++face) {
    std::erase_if(mutual[face], [&](Index other) { return !reached[other].contains(face); });
  }
  REQUIRE(mutual != reached);
  CHECK(disagreements(geometric_neighborhood(mesh, {.radius = 3, .mutual = true}), mutual) == 0);
}

TEST_CASE("rings hold the faces that share vertices, step by step") {
  const Mesh mesh = noisy_part();
  const oracle::FaceSets one = oracle::Faces(mesh).touching;
  oracle::FaceSets two = one;
  for (Index face = 0; face < one.size(); ++face) {
    for (const Index other : one[face]) two[face].insert(one[other].begin(), one[other].end());
  }
  CHECK(disagreements(topological_neighborhood(mesh), one) == 0);
  CHECK(disagreements(topological_neighborhood(mesh, 2), two) == 0);
}

TEST_CASE("on a lattice, rounding does not decide about faces at exactly the radius") {
  const Mesh lattice = moved(make_plane(12), [](const Point& p) {
    return turned({p.x - p.y / 2, p.y * std::sqrt(0.75), 0});
  });
  const Neighborhood neighborhood = geometric_neighborhood(lattice, {.radius = 2});
  const oracle::Faces faces(lattice);
  for (Index face = 0; face < lattice.face_count(); ++face) {
    if (faces.touching[face].size() == 13) CHECK(neighborhood.neighbors_of(face).size() == 12);
  }
}

TEST_CASE("a neighbourhood that would not fit is refused with an estimate, before it is built") {
  const Mesh mesh = make_sphere(40);
  const auto flood = flood_within(mesh.connectivity(), mesh.geometry().samples.records, 1e9);
  std::atomic<int> searches = 0;
  const auto counted = [&](std::size_t block, std::vector<internal::Neighbor>& found) {
    ++searches;
    flood(block, found);
  };
  const std::string message =
      error_of([&] { internal::NeighborLists(mesh.face_count(), counted, "'eta'", 1 << 20); });
  CHECK(message == Has("MiB of memory, but 1.0 MiB is available; lower 'eta'"));
  CHECK(searches <= 16);
}

}  // namespace facetflow::test
