#include "facetflow/nodes/denoise/voxel_steps.h"

#include "facetflow/nodes/denoise/denoise.h"
#include "facetflow/nodes/numerics/float4.h"
#include "tests/support/scans.h"

namespace facetflow::test {
namespace {

/// The mean angle in degrees to the normals of a ball around the origin.
double angle_to_ball(const Mesh& mesh) {
  const FaceVectors normals = face_normals(mesh);
  const FacePoints centroids = face_centroids(mesh);
  double sum = 0;
  for (std::size_t i = 0; i < normals.size(); ++i)
    sum += angle_between(normals[i].as<double>(), centroids[i]);
  return sum / static_cast<double>(normals.size()) * 180 / std::numbers::pi;
}

double mean_distance(const Mesh& mesh, const Distance& solid, double from_x = -1e9) {
  double sum = 0;
  double count = 0;
  for (const Point& point : mesh.points()) {
    if (point.x < from_x) continue;
    sum += std::abs(solid(point));
    ++count;
  }
  return sum / count;
}

void check_ball(const Mesh& mask, const Point& voxel, double degrees) {
  // As an oblique scan, in single precision.
  const Point offset{80, -120, 300};
  const SmoothedMask smooth = remove_voxel_steps(
      moved(mask, [&](const Point& p) { return internal::rounded_to_floats(turned(p) + offset); }));
  std::array sides{voxel.x, voxel.y, voxel.z};
  std::ranges::sort(sides);
  REQUIRE(smooth.voxel.size() == 3);
  for (std::size_t k = 0; k < 3; ++k) CHECK(std::abs(smooth.voxel[k] - sides[k]) < 1e-3);

  const Mesh result = moved(smooth.mesh, [&](const Point& p) { return turned_back(p - offset); });
  CHECK(angle_to_ball(result) < degrees);
  CHECK(mean_distance(result, ball(12)) < 0.7 * mean_distance(mask, ball(12)));
  CHECK(volume_of(result) == doctest::Approx(volume_of(mask)).epsilon(0.002));
  CHECK(count_folds(result) == 0);
  double furthest = 0;
  for (std::size_t i = 0; i < mask.vertex_count(); ++i) {
    const Point move = result.points()[i] - mask.points()[i];
    furthest = highest(std::array{furthest, std::abs(move.x) / voxel.x, std::abs(move.y) / voxel.y,
                                  std::abs(move.z) / voxel.z});
  }
  CHECK(furthest < 0.501);
}

}  // namespace

TEST_CASE("a ball's steps go within half a voxel, for any spacing, axis and pose") {
  check_ball(marched_mask(ball(12), 15, {1, 1, 1}), {1, 1, 1}, 2.5);
  check_ball(marched_mask(ball(12), 15, {0.7, 0.7, 2.5}), {0.7, 0.7, 2.5}, 5);
  check_ball(marched_mask(ball(12), 15, {3, 0.6, 0.8}), {3, 0.6, 0.8}, 5);
}

TEST_CASE("a small mask, whose moves are large beside it, keeps its volume exactly") {
  for (const Mesh& mask : {marched_mask(ball(5), 7, {1, 1, 1}), block_mask(ball(5), 7)}) {
    const Mesh result = remove_voxel_steps(mask).mesh;
    CHECK(largest_shift(result, mask) > 0.1);
    CHECK(std::abs(volume_of(result) / volume_of(mask) - 1) < 1e-7);
  }
}

TEST_CASE("the voxels are found where only a few thick slices cut the shape") {
  const Mesh mask = marched_mask(ball(10), 12, {0.4, 0.4, 6});
  const SmoothedMask smooth = remove_voxel_steps(mask);
  REQUIRE(smooth.voxel.size() == 3);
  CHECK(smooth.voxel[2] == doctest::Approx(6));
  CHECK(angle_to_ball(smooth.mesh) < 0.3 * angle_to_ball(mask));
}

TEST_CASE("the steps of an upsampled mask go, and those of blocks") {
  check_ball(marched_mask(ball(12), 15, {1.5, 1.5, 1.5}, 3), {1.5, 1.5, 1.5}, 3.5);
  check_ball(marched_mask(ball(12), 15, {1.4, 1.4, 3}, 2), {1.4, 1.4, 3}, 5);
  check_ball(block_mask(ball(12), 14), {1, 1, 1}, 3);
}

TEST_CASE("the slices of a tilted gantry are sheared, and are found too") {
  const auto shear = [](const Point& p) { return Point{p.x, p.y + 0.3 * p.z, p.z}; };
  const Mesh mask =
      moved(marched_mask([&](const Point& p) { return ball(12)(shear(p)); }, 16, {1, 1, 2}), shear);
  CHECK(angle_to_ball(remove_voxel_steps(mask).mesh) < 5);
}

TEST_CASE("a thin vessel on an organ keeps its width, and a speck its volume") {
  const Distance vessel = capsule({}, {22, 9, 5}, 1.3);
  const Mesh organ =
      marched_mask([&](const Point& p) { return std::min(ball(7)(p), vessel(p)); }, 25, {1, 1, 1});
  CHECK(mean_distance(denoise(organ), vessel, 9) < 0.8 * mean_distance(organ, vessel, 9));

  const Mesh speck = moved(marched_mask(ball(1.6), 4, {1, 1, 1}),
                           [](const Point& p) { return p - Point{20, 0, 0}; });
  const Buffer<Point> points = denoise(joined(speck, organ)).source_points();
  const auto count = static_cast<std::ptrdiff_t>(speck.vertex_count());
  const Mesh after = speck.with_points({points.begin(), points.begin() + count});
  CHECK(largest_shift(after, speck) > 0.05);
  CHECK(volume_of(after) == doctest::Approx(volume_of(speck)).epsilon(0.01).scale(0));
}

TEST_CASE("a border that the scan's box has cut stays in its plane") {
  Soup half(marched_mask(ball(10), 12, {1, 1, 1}));
  std::erase_if(half.triangles, [&](const Triangle& triangle) {
    return std::ranges::any_of(triangle, [&](Index i) { return half.points[i].z < 3.3; });
  });
  const Mesh result = remove_voxel_steps(half.mesh()).mesh;
  CHECK(angle_to_ball(result) < 4);
  CHECK(bounding_box(result).first.z == doctest::Approx(3.37));
}

TEST_CASE("a model beside a mask is not taken for part of it") {
  const Mesh model = moved(make_sphere(6), [](const Point& p) { return 3 * p + Point{20, 0, 0}; });
  const Mesh mask = marched_mask(ball(10), 12, {1, 1, 1});
  const SmoothedMask smooth = remove_voxel_steps(joined(model, mask));
  CHECK(std::ranges::count(smooth.parts, 1) == std::ssize(mask.points()));
  const Buffer<Point> points = smooth.mesh.source_points();
  CHECK(std::equal(model.points().begin(), model.points().end(), points.begin()));
}

TEST_CASE("a box beside a mask does not lend it its size") {
  const Mesh box = moved(
      make_cube(1), [](const Point& p) { return Point{4.5 * p.x + 20, 3.5 * p.y, 2.5 * p.z}; });
  const SmoothedMask smooth = remove_voxel_steps(joined(box, block_mask(ball(6), 8)));
  REQUIRE(smooth.voxel.size() == 3);
  CHECK(smooth.voxel[2] == doctest::Approx(1));
}

TEST_CASE("many equal parts are no mask, though they have few kinds of edge") {
  for (const Mesh& chip : {make_cube(1), make_cube(3), make_sphere(1)}) {
    Mesh board = chip;
    for (int i = 1; i < 40; ++i) {
      const Point place = Vec3<int>{i % 4, i / 4 % 4, i / 16}.as<double>();
      board = joined(board, moved(chip, [&](const Point& p) { return p + 4 * place; }));
    }
    CHECK(remove_voxel_steps(board).voxel.empty());
  }
}

TEST_CASE("models on a grid, and rounded heights, are no masks") {
  const Distance bracket = [](const Point& p) {
    const double box = std::max({std::abs(p.x), std::abs(p.y), 2 * std::abs(p.z)}) - 9;
    return std::max(box, std::min(p.x, p.y));
  };
  const Mesh rounded = height_field(40, [](double x, double y) { return std::round(hills(x, y)); });
  for (const Mesh& mesh : {make_cube(1), make_cube(4), make_cube(20), make_plane(20), make_part(16),
                           block_mask(bracket, 11), rounded}) {
    CAPTURE(mesh.face_count());
    const SmoothedMask smooth = remove_voxel_steps(mesh);
    CHECK(smooth.voxel.empty());
    CHECK(largest_shift(smooth.mesh, mesh) == 0);
  }
}

}  // namespace facetflow::test
