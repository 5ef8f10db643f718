#include "facetflow/nodes/solid/unite.h"

#include <set>

#include "facetflow/nodes/numerics/random.h"
#include "facetflow/nodes/solid/wrap.h"
#include "tests/nodes/solid/checks.h"

namespace facetflow::test {
namespace {

/// Blocks on a grid, which share corners, edges and faces in every way, and the cells they fill.
std::pair<Mesh, double> random_blocks(std::uint64_t seed) {
  internal::Random random(seed, 0);
  const auto pick = [&](int count) { return static_cast<int>(random.uniform(0, count)); };
  Soup soup;
  std::set<std::array<int, 3>> cells;
  for (int block = 2 + pick(7); block > 0; --block) {
    const Vec3<int> low{pick(3), pick(3), pick(3)};
    const Vec3<int> size{1 + pick(2), 1 + pick(2), 1 + pick(2)};
    soup.add(block_between(low.as<double>(), (low + size).as<double>(), 1 + pick(2)));
    for (int i = 0; i < size.x * size.y * size.z; ++i)
      cells.insert({low.x + i % size.x, low.y + i / size.x % size.y, low.z + i / size.x / size.y});
  }
  return {soup.mesh(), static_cast<double>(cells.size())};
}

Mesh in_floats(const Mesh& mesh) {
  Soup soup(mesh);
  std::vector<Vector> narrow;
  for (const Point& point : soup.points) narrow.push_back(point.as<float>());
  std::ranges::transform(narrow, soup.points.begin(), &Vector::as<double>);
  return soup.mesh();
}

}  // namespace

TEST_CASE("two balls are united, and change only where they meet") {
  const Mesh first = ball_at({}, 1, 40);
  const Point center{1, 0, 0};
  const auto solid = internal::repair_solid(
      side_by_side(first, moved(first, [&](const Point& p) { return center + turned(p); })));
  // The lens between them has 5/16 of a ball.
  CHECK(checked_volume(solid.mesh) == doctest::Approx(27.0 / 16 * volume_of(first)).epsilon(1e-3));
  CHECK(euler_number(solid.mesh) == 2);
  CHECK(solid.moved < 1e-5);
  CHECK(vertices_lost(with_hole(first, center, 1.01), solid.mesh) == 0);
}

TEST_CASE("blocks that touch and overlap fill just their cells, in any pose and precision") {
  for (std::uint64_t seed = 0; seed < 25; ++seed) {
    CAPTURE(seed);
    const auto [blocks, volume] = random_blocks(seed);
    const Mesh askew = moved(blocks, turned);
    for (const Mesh& mesh : {blocks, askew, in_floats(askew)}) {
      const Mesh solid = internal::repair_solid(mesh).mesh;
      CHECK(checked_volume(solid) == doctest::Approx(volume).epsilon(2e-3));
      CHECK(internal::Flaws(in_floats(solid)).reasons.empty());
    }
  }
}

TEST_CASE("blocks that stand on each other but for rounding become one") {
  const Mesh stack =
      side_by_side(block_between({}, {2, 2, 1}), block_between({0.5, 0.3, 1}, {1.5, 1.2, 2}));
  const Mesh solid = internal::repair_solid(in_floats(moved(stack, turned))).mesh;
  CHECK(solid.connectivity().components == 1);
  CHECK(whole_area(solid) == doctest::Approx(16 + 3.8).epsilon(1e-3));
}

TEST_CASE("what touches at an edge or a corner is parted by a hair") {
  for (const Point& low : {Point{1, 1, 0}, Point{1, 1, 1}}) {
    const auto solid = internal::repair_solid(
        side_by_side(block_between({}, {1, 1, 1}), block_between(low, low + Point{1, 1, 1})));
    CHECK(checked_volume(solid.mesh) == doctest::Approx(2).epsilon(1e-4));
    CHECK(solid.pinches > 0);
    CHECK(solid.moved < 1e-4);
  }
}

TEST_CASE("a tangled surface is untangled, also in survey coordinates") {
  for (const Point& origin : {Point{}, Point{4e5, 5e6, 300}}) {
    const Mesh tangle =
        moved(add_noise(make_sphere(12), {.sigma = 0.8, .direction = NoiseDirection::random}),
              [&](const Point& p) { return p + origin; });
    REQUIRE(crossings_in(tangle) > 50);
    CHECK(repaired_volume(tangle) == doctest::Approx(4.1).epsilon(0.08));
  }
}

TEST_CASE("a wrap buries the place where faces meet, and keeps within its margin") {
  const Mesh two =
      side_by_side(block_between({}, {1, 1, 1}), block_between({1, 1, 0.2}, {2, 2, 0.7}));
  internal::Shell shell(two);
  const internal::Precision precision(two);
  const auto pairs =
      internal::CrossingSearch(shell.triangles, shell.points)
          .pairs_at(internal::all_faces(two.face_count()), [&](internal::FacePair pair) {
            return internal::meet_each_other(shell.corners(pair.first), shell.corners(pair.second));
          });
  CHECK_FALSE(wrap_contacts(shell, pairs, 0.01, precision).empty());
  const internal::Union whole = unite(two, shell, precision, {});
  CHECK(checked_volume(whole.mesh) == doctest::Approx(1.5).epsilon(1e-3));
  CHECK(whole.mesh.connectivity().components == 1);
  CHECK(farthest_from(whole.mesh, two) < 0.025);
}

}  // namespace facetflow::test
