#include "facetflow/nodes/limits/crossings.h"

#include <random>
#include <set>

#include "facetflow/nodes/io/mesh_io.h"
#include "facetflow/nodes/limits/limits.h"
#include "facetflow/nodes/mesh/triangle.h"
#include "facetflow/nodes/select/select.h"
#include "tests/support/meshes.h"
#include "tests/support/scans.h"

namespace facetflow::test {
namespace {

using internal::cut_each_other;
using internal::FacePair;
using internal::TriangleCorners;

/// The plain test for triangles in general position: a side of one pierces the other.
bool pierces(const TriangleCorners& sides, const TriangleCorners& target) {
  const Point normal = cross(target[1] - target[0], target[2] - target[0]);
  for (std::size_t k = 0; k < 3; ++k) {
    const double from = dot(sides[k] - target[0], normal);
    const double to = dot(sides[(k + 1) % 3] - target[0], normal);
    if (from * to >= 0) continue;
    const Point hit = sides[k] + from / (from - to) * (sides[(k + 1) % 3] - sides[k]);
    if (std::ranges::min(internal::barycentric(hit, target[0], target[1], target[2])) > 1e-9)
      return true;
  }
  return false;
}

/// By trying all pairs.
std::set<FacePair> cutting_pairs(const Mesh& mesh) {
  const auto corners = [&](Index face) {
    return internal::corners_of(mesh.triangles()[face], mesh.points().values());
  };
  std::set<FacePair> pairs;
  for (Index face = 0; face < mesh.face_count(); ++face) {
    for (Index other = 0; other < face; ++other) {
      if (cut_each_other(corners(face), corners(other))) pairs.emplace(other, face);
    }
  }
  return pairs;
}

std::ptrdiff_t count_crossings(const Mesh& mesh) {
  return std::ranges::count(internal::crossing_faces(mesh), 1);
}

Mesh prevented(const Mesh& result, const Mesh& start) {
  return enforce_limits(result, Limits(start, {.prevent_crossings = true}));
}

/// Two halves of a ball, which share the voxels' sides on a slanted plane.
std::array<Mesh, 2> touching_labels() {
  const auto half = [](double sign) {
    return block_mask(
        [sign](const Point& p) { return std::max(ball(6)(p), sign * (p.x + 0.4 * p.y + 0.013)); },
        8);
  };
  return {half(1), half(-1)};
}

}  // namespace

TEST_CASE("triangles cut each other just when a side of one pierces the other") {
  std::mt19937 random(1);
  std::uniform_real_distribution<double> coordinate(-1, 1);
  int cuts = 0;
  int disagreements = 0;
  for (int trial = 0; trial < 20'000; ++trial) {
    std::array<TriangleCorners, 2> both{};
    for (std::size_t k = 0; k < 6; ++k)
      both[k / 3][k % 3] = {coordinate(random), coordinate(random), coordinate(random)};
    if (trial % 2 == 0) both[0][random() % 3] = both[1][random() % 3];
    const bool expected = pierces(both[0], both[1]) || pierces(both[1], both[0]);
    cuts += expected ? 1 : 0;
    disagreements += cut_each_other(both[0], both[1]) != expected ? 1 : 0;
  }
  CHECK(cuts > 2000);
  CHECK(disagreements == 0);
}

TEST_CASE("touching is not cutting, but the least step beyond it is") {
  const TriangleCorners floor{{{0, 0, 0}, {4, 0, 0}, {0, 4, 0}}};
  CHECK_FALSE(cut_each_other(floor, floor));
  CHECK_FALSE(cut_each_other(floor, {{{1, 1, 0}, {9, 1, 0}, {1, 9, 0}}}));
  CHECK_FALSE(cut_each_other(floor, {{{1, 1, 0}, {2, 1, 0}, {1, 1, 1}}}));
  CHECK_FALSE(cut_each_other(floor, {{{2, 0, -1}, {2, 0, 1}, {2, -1, 0}}}));
  CHECK_FALSE(cut_each_other(floor, {{{1, 1, -1}, {1, 1, 0}, {1, 1, 1}}}));
  CHECK_FALSE(cut_each_other(floor, {{{1, 1, 0}, {2, 1, 1}, {1, 1, 1}}}));
  CHECK(cut_each_other(floor, {{{1, 1, -1e-300}, {2, 1, 1}, {1, 1, 1}}}));
}

TEST_CASE("the search finds what trying all pairs does, in any place and unit") {
  const Mesh crumpled =
      add_noise(make_sphere(9), {.sigma = 1, .direction = NoiseDirection::random});
  for (const auto& [scale, offset] : {std::pair(1.0, 0.0), {1e-30, 0}, {1e45, 0}, {1, 5e9}}) {
    const Mesh mesh =
        moved(crumpled, [s = scale, o = offset](const Point& p) { return s * p + Point{o, 0, 0}; });
    std::vector<std::uint8_t> expected(mesh.face_count());
    for (const auto& [face, other] : cutting_pairs(mesh)) expected[face] = expected[other] = 1;
    CHECK(std::ranges::count(expected, 1) > 50);
    CHECK(std::ranges::equal(internal::crossing_faces(mesh), expected));
  }
  CHECK(count_crossings(make_part(24)) == 0);
}

TEST_CASE("no pair of faces newly cuts, even where others did before") {
  const Mesh start = add_noise(make_sphere(9), {.sigma = 0.5, .direction = NoiseDirection::random});
  const Mesh crumpled =
      add_noise(start, {.sigma = 0.7, .direction = NoiseDirection::random, .seed = 2});
  const std::set<FacePair> before = cutting_pairs(start);
  REQUIRE_FALSE(before.empty());
  REQUIRE_FALSE(std::ranges::includes(before, cutting_pairs(crumpled)));
  const Mesh result = prevented(crumpled, start);
  CHECK(std::ranges::includes(before, cutting_pairs(result)));
  CHECK(count_folds(result) <= count_folds(start));
}

TEST_CASE_FIXTURE(Scratch, "only the place at fault is held back, smoothly, and for floats too") {
  const Mesh start = joined(
      make_plane(60), moved(make_plane(7), [](const Point& p) { return p + Point{0, 0, 0.1}; }));
  const Mesh bulged = moved(start, [](const Point& p) {
    return p.z == 0 ? Point{p.x, p.y, 0.2 * std::exp(-20 * squared_norm(p))} : p;
  });
  REQUIRE(count_crossings(bulged) > 0);
  const Mesh result = prevented(bulged, start);
  double top = 0;
  for (std::size_t i = 0; i < start.vertex_count(); ++i) {
    if (norm(start.points()[i]) > 0.8) CHECK(result.points()[i] == bulged.points()[i]);
    if (start.points()[i].z == 0) top = worse(top, result.points()[i].z);
  }
  CHECK(top <= 0.1);
  CHECK(top > 0.08);
  CHECK(std::ranges::count(select_creases(result, 45), 1) == 0);

  // In doubles the sheets are apart, and in floats they would interleave.
  const Mesh tilted = moved(start, turned);
  const Mesh grazing = moved(
      start, [](const Point& p) { return turned(p.z == 0 ? p + Point{0, 0, 0.1 - 1e-10} : p); });
  REQUIRE(count_crossings(grazing) == 0);
  write_mesh(grazing, *this / "free.stl");
  write_mesh(prevented(grazing, tilted), *this / "kept.stl");
  CHECK(count_crossings(read_mesh(*this / "free.stl")) > 0);
  CHECK(count_crossings(read_mesh(*this / "kept.stl")) == 0);
}

TEST_CASE("the walls of a thin shell do not cross, and are still filtered") {
  const Mesh shell =
      marched_mask([](const Point& p) { return std::abs(norm(p) - 8.35) - 0.65; }, 11, {1, 1, 1});
  const Mesh free = run_graph("denoise_guided", shell);
  const Mesh kept = run_graph("denoise_guided", shell, {{"crossings", "prevent"}});
  REQUIRE(count_crossings(free) > 100);
  CHECK(count_crossings(kept) == 0);
  CHECK(count_folds(kept) == 0);
  CHECK(mean_angle(kept, shell) > 0.6 * mean_angle(free, shell));
}

TEST_CASE("labels that touch are smoothed together, with neither gap nor overlap") {
  const auto [left, right] = touching_labels();
  const Mesh both = joined(left, right);
  const auto distinct_places = [](const Mesh& mesh) {
    std::set<std::array<double, 3>> places;
    for (const Point& p : mesh.source_points()) places.insert({p.x, p.y, p.z});
    return places.size();
  };
  REQUIRE(count_crossings(both) == 0);
  REQUIRE(distinct_places(both) + 100 < both.source_points().size());
  for (const std::string graph : {"denoise", "denoise_guided", "smooth_taubin", "smooth_sinc"}) {
    CAPTURE(graph);
    const Mesh free = run_graph(graph, both);
    const Mesh kept = run_graph(graph, both, {{"crossings", "prevent"}});
    CHECK(count_crossings(free) > 0);
    CHECK(count_crossings(kept) == 0);
    CHECK(distinct_places(kept) == distinct_places(both));
    CHECK(mean_angle(kept, both) > 0.8 * mean_angle(free, both));
  }
}

}  // namespace facetflow::test
