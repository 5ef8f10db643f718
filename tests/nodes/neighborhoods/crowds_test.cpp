#include <numbers>

#include "facetflow/nodes/neighborhoods/neighbor_lists.h"
#include "facetflow/nodes/normals/patch_guidance.h"
#include "facetflow/nodes/normals/patches.h"
#include "facetflow/nodes/normals/sd_filter.h"
#include "facetflow/nodes/vertices/bilateral.h"
#include "tests/support/meshes.h"

namespace facetflow::test {
namespace {

/// With flat caps that are fans around their centres.
Mesh capped_cylinder(Index segments) {
  Soup soup({{0, 0, 0}, {0, 0, 5}}, {});
  for (Index i = 0; i < segments; ++i) {
    const double angle = 2 * std::numbers::pi * i / segments;
    for (const double z : {0.0, 5.0})
      soup.points.push_back({10 * std::cos(angle), 10 * std::sin(angle), z});
    const Index a = 2 + 2 * i;
    const Index b = 2 + 2 * ((i + 1) % segments);
    soup.triangles.insert(soup.triangles.end(),
                          {{0, b, a}, {1, a + 1, b + 1}, {a, b, b + 1}, {a, b + 1, a + 1}});
  }
  return soup.mesh();
}

std::size_t longest_row(const Neighborhood& neighborhood) {
  std::size_t longest = 0;
  for (std::size_t block = 0; block < neighborhood.lists().block_count(); ++block)
    longest = std::max(longest, neighborhood.lists().row(block).samples.size());
  return longest;
}

}  // namespace

TEST_CASE("rings and patches go around a hub, and through any smaller fan") {
  CHECK(topological_neighborhood(wheel(128)).neighbors_of(0).size() == 127);
  CHECK(topological_neighborhood(wheel(129)).neighbors_of(0).size() == 2);
  const Mesh mesh = capped_cylinder(3000);
  CHECK(longest_row(topological_neighborhood(mesh, 2)) < 300);
  const auto& patches = mesh.connectivity().derived<internal::Patches>();
  std::size_t largest = 0;
  for (std::size_t block = 0; block < mesh.face_count() / internal::block_size; ++block)
    largest = std::max(largest, patches.rows(block).size() / internal::block_size);
  CHECK(largest < 16 + 10);
}

TEST_CASE("the patch of a face at a hub is still the whole fan") {
  Soup cone({{0, 0, 1}}, {});
  constexpr Index valence = 400;
  for (Index i = 0; i < valence; ++i) {
    const double angle = 2 * std::numbers::pi * i / valence;
    cone.points.push_back({std::cos(angle), std::sin(angle), 0});
    cone.triangles.push_back({0, 1 + i, 1 + (i + 1) % valence});
  }
  const Mesh mesh = cone.mesh();
  for_each_simd_target([&] {
    CHECK(largest_difference(patch_guidance(mesh, face_normals(mesh)),
                             std::vector<Point>(valence, {0, 0, 1})) < 0.02);
  });
}

TEST_CASE("among thousands of slivers a filter looks less far, and says so") {
  const Mesh mesh = capped_cylinder(3000);
  Warnings warnings;
  CHECK(longest_row(sd_neighborhood(mesh, 2.5, warnings.sink)) < 2500);
  CHECK(warnings.text == Has("where 'eta' reaches over 1953 faces, the filter looks less far"));
  const FaceVectors normals = face_normals(mesh);
  bilateral_vertex_filter(mesh, normals, vertex_normals(mesh, normals), {.warn = warnings.sink});
  CHECK(warnings.text == Has("where 'sigma_f' reaches over 1024 faces"));
  CHECK(mean_angle(run_graph("filter_sd", mesh), mesh) < 0.5);
  CHECK(mean_angle(run_graph("filter_sd", mesh, {{"size", "3"}}), mesh) < 0.5);
}

TEST_CASE("a small mesh of slivers, and a wide radius on an even one, are not cut short") {
  Warnings warnings;
  CHECK(longest_row(sd_neighborhood(capped_cylinder(1000), 10, warnings.sink)) == 4000);
  CHECK(longest_row(sd_neighborhood(make_plane(90), 8, warnings.sink)) > 1024);
  CHECK(warnings.text.empty());
}

}  // namespace facetflow::test
