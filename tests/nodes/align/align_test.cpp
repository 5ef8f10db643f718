#include "facetflow/nodes/align/align.h"

#include "facetflow/nodes/align/transform.h"
#include "facetflow/nodes/numerics/random.h"
#include "tests/nodes/solid/checks.h"

namespace facetflow::test {
namespace {

/// It has no symmetry.
Mesh potato(int resolution) {
  return moved(make_sphere(resolution), [](const Point& p) {
    const double radius = 1 + 0.15 * std::sin(4 * p.x + 1) * std::cos(3 * p.y) +
                          0.12 * std::sin(5 * p.z + 2 * p.x * p.y + 0.4);
    return radius * Point{1.3 * p.x, p.y, 0.8 * p.z};
  });
}

Point far_away(const Point& point) {
  return turned(turned(point)) + Point{40, -7, 3};
}

/// How far from its place a scan ends, once it has been moved away and aligned.
double misplacement(const Mesh& scan, const Mesh& reference,
                    const internal::AlignOptions& options = {}, double scale = 1) {
  const Mesh away = moved(scan, [&](const Point& p) { return scale * far_away(p); });
  const internal::Alignment found = find_alignment(away, reference, options);
  return largest_shift(internal::transformed(away, matrix_of(found.pose)), scan);
}

}  // namespace

TEST_CASE("a scan is aligned from any pose, in part, with outliers, and inside out") {
  const Mesh reference = potato(40);
  const Mesh scan = add_noise(potato(56), {.sigma = 0.1});
  Warnings warnings;
  CHECK(misplacement(reference, reference, {.warn = warnings.sink}) < 1e-6);
  CHECK(misplacement(scan, reference, {.warn = warnings.sink}) < 0.003);
  CHECK(misplacement(with_hole(scan, {-1, 0.3, 0}, 1.8), reference, {.warn = warnings.sink}) <
        0.01);
  CHECK(misplacement(inside_out(scan), reference, {.warn = warnings.sink}) < 0.003);
  Soup spiky(scan);
  internal::Random random(3, 0);
  for (std::size_t i = 0; i < spiky.points.size(); i += 25) spiky.points[i] += random.direction();
  spiky.add(ball_at({1.5, 1, 0}, 0.4));
  CHECK(misplacement(spiky.mesh(), reference, {.warn = warnings.sink}) < 0.006);
  CHECK(warnings.text.empty());
}

TEST_CASE("alignment gives the overlap and the residual") {
  const Mesh reference = potato(40);
  const Mesh extra = ball_at({4, 0, 0}, 0.5);
  const Mesh noisy = add_noise(reference, {.sigma = 0.05});
  const auto found =
      internal::find_alignment(moved(side_by_side(noisy, extra), far_away), reference);
  CHECK(
      found.overlap ==
      doctest::Approx(whole_area(noisy) / (whole_area(noisy) + whole_area(extra))).epsilon(0.005));
  // Within a triangle, independent noise at its corners averages to half of its variance.
  CHECK(found.residual / mean_edge_length(reference) / 0.05 ==
        doctest::Approx(std::sqrt(0.5)).epsilon(0.05));
}

TEST_CASE("a scale is fitted on request, and otherwise the fit is called poor") {
  const Mesh reference = potato(32);
  CHECK(misplacement(with_hole(reference, {-1, 0, 0}, 1.2), reference, {.fits_scale = true}, 25.4) <
        1e-5);
  for (const double scale : {1e-3, 1.5, 1e3}) {
    Warnings warnings;
    misplacement(reference, reference, {.warn = warnings.sink}, scale);
    CHECK(warnings.text == Has("the fit is poor"));
  }
}

TEST_CASE("only the selected faces are fitted") {
  const Mesh reference = potato(32);
  const Mesh bent = moved(reference, [](const Point& p) {
    return p + Point{0, 0, 0.03 * std::clamp(5 * (p.x + 0.2), 0.0, 1.0)};
  });
  const Selection sound = vertices_where(bent, [](const Point& p) { return p.x < -0.2; });
  CHECK(misplacement(bent, reference, {.selection = sound}) < 1e-5);
  CHECK(misplacement(bent, reference) > 0.01);
  CHECK_THROWS_WITH(
      misplacement(bent, reference,
                   {.selection = vertices_where(bent, [](const Point&) { return false; })}),
      doctest::Contains("the selection holds no face"));
}

TEST_CASE("symmetry is a warning, and leaves a mesh in the pose that it fits in") {
  const Mesh brick = block_between({}, {3, 2, 1}, 4);
  for (const auto& [shape, words] :
       {std::pair(brick, "symmetric"), {make_torus(48), "turn on itself"}}) {
    Warnings warnings;
    const Mesh nudged = moved(shape, [](const Point& p) { return p + Point{0.02, 0.01, 0}; });
    const auto found = internal::find_alignment(nudged, shape, {.warn = warnings.sink});
    CHECK(largest_shift(internal::transformed(nudged, matrix_of(found.pose)), shape) < 0.01);
    CHECK(warnings.text == Has(words));
  }
}

TEST_CASE("a small dent tells the poses of a ring apart") {
  const Mesh dented = moved(make_torus(64), [](const Point& p) {
    return p - Point{0, 0, 0.06 * std::exp(-squared_norm(p - Point{0.7, 0, 0.3}) / 0.02)};
  });
  CHECK(misplacement(dented, dented) < 1e-3);
}

TEST_CASE("a mesh without area cannot be aligned, nor a mesh moved by a bad matrix") {
  const Mesh line = Soup({{0, 0, 0}, {1, 0, 0}, {2, 0, 0}}, {{0, 1, 2}}).mesh();
  const Mesh cube = make_cube(1);
  CHECK_THROWS_WITH(internal::find_alignment(line, cube), "the mesh has no area");
  CHECK_THROWS_WITH(internal::find_alignment(cube, line), "the reference has no area");
  const auto with_entry = [&](std::size_t place, double value) {
    std::vector<double> matrix = internal::matrix_of({});
    matrix.resize(std::max(matrix.size(), place + 1));
    matrix[place] = value;
    return internal::transformed(cube, matrix);
  };
  CHECK_THROWS_WITH(with_entry(7, NAN), doctest::Contains("not finite in row 2, column 4"));
  CHECK_THROWS_WITH(with_entry(0, -1), doctest::Contains("mirror"));
  CHECK_THROWS_WITH(with_entry(12, 5), doctest::Contains("last row"));
  CHECK_THROWS_WITH(with_entry(16, 1), doctest::Contains("this has 17"));
}

TEST_CASE("a transform turns stored normals, and moves unused vertices") {
  Soup soup(make_cube(1));
  soup.points.push_back({5, 0, 0});
  internal::MeshFile file = soup.mesh().file();
  file.normals = {{{1, 0, 0}}, Buffer<Index>(file.corners.size(), 0)};
  const std::array<double, 16> matrix{0, -2, 0, 1, 2, 0, 0, 0, 0, 0, 2, 0, 0, 0, 0, 1};
  const Mesh result = internal::with_current_normals(
      internal::transformed(Mesh(std::move(file), internal::Weld::none), matrix));
  CHECK(result.source_points().back() == Point{1, 10, 0});
  CHECK(result.file().normals.values[0] == Point{0, 1, 0});
}

}  // namespace facetflow::test
