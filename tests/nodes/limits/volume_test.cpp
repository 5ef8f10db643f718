#include "facetflow/nodes/laplacian/laplacian.h"
#include "facetflow/nodes/limits/limits.h"
#include "facetflow/nodes/mesh/solids.h"
#include "facetflow/nodes/select/select.h"
#include "facetflow/nodes/vertices/curvature_flow.h"
#include "tests/support/meshes.h"
#include "tests/support/scans.h"

namespace facetflow::test {
namespace {

Mesh shrunken(const Mesh& mesh, const Limits& limits = {}) {
  return apply_filter(mesh, Laplacian::isotropic(mesh), TransferFunction::of_factors({0.6}, 15),
                      limits);
}

Mesh vessel() {
  return marched_mask(capsule({0, 0, -14}, {0, 0, 14}, 1.7), 18, {1, 1, 1});
}

}  // namespace

TEST_CASE("a thinned vessel gets its width back, and no more length") {
  const Mesh start = vessel();
  const Mesh thin = shrunken(start);
  REQUIRE(volume_of(thin) < 0.3 * volume_of(start));
  const Mesh result = restore_volume(thin, start);
  CHECK(volume_of(result) == doctest::Approx(volume_of(start)));
  CHECK(bounding_box(result).second.z ==
        doctest::Approx(bounding_box(start).second.z).epsilon(0.1));
}

TEST_CASE("a part with little of its volume left is not blown up past it") {
  const Mesh start = vessel();
  const Mesh thread =
      moved(shrunken(start), [](const Point& p) { return Point{0.3 * p.x, 0.3 * p.y, p.z}; });
  REQUIRE(volume_of(thread) < 0.025 * volume_of(start));
  CHECK(volume_of(restore_volume(thread, start)) == doctest::Approx(volume_of(start)));
  CHECK(largest_shift(restore_volume(thread, start), start) < 4);
}

TEST_CASE("restoring the volume under a terrain does not lift it") {
  const Mesh ground = with_height_noise(height_field(40, hills), 0.2);
  for (const std::string graph : {"denoise", "smooth_laplacian"}) {
    CHECK(largest_shift(run_graph(graph, ground, {{"along", "z"}, {"volume", "restore"}}),
                        run_graph(graph, ground, {{"along", "z"}})) < 0.2);
  }
}

TEST_CASE("a foil has a volume too") {
  const auto foil = [](double thickness) {
    return moved(make_cube(8), [=](const Point& p) { return Point{p.x, p.y, thickness * p.z}; });
  };
  CHECK(volume_of(restore_volume(foil(5e-5), foil(1e-4))) / 8e-4 == doctest::Approx(1));
}

TEST_CASE("each part gets its own volume back") {
  const Mesh start = joined(
      vessel(), moved(make_sphere(20), [](const Point& p) { return 9 * p + Point{30, 0, 0}; }));
  const auto before = internal::measure_solids(start);
  const auto now =
      internal::measure_solids(run_graph("smooth_laplacian", start, {{"volume", "restore"}}));
  REQUIRE(now.size() == 2);
  for (std::size_t part = 0; part < 2; ++part)
    CHECK(now[part].volume == doctest::Approx(before[part].volume));
}

TEST_CASE("pins keep every bit, whether limits name them or they have just not moved") {
  const Mesh ball = add_noise(make_sphere(14), {.sigma = 0.1});
  const Selection pins = select_box(ball, {-2, -2, -2}, {2, 2, -0.5});
  const Limits limits(ball, {.fixed = pins});
  const Mesh small = shrunken(ball, limits);
  for (const Mesh& result :
       {restore_volume(small, ball), enforce_limits(small, limits, {.restore_volume = true})}) {
    CHECK(volume_of(result) == doctest::Approx(volume_of(ball)));
    const Selection strayed =
        combine_selections(pins, internal::moved_vertices(result, ball), SetOperation::intersect);
    CHECK(std::ranges::count(strayed, 1) == 0);
  }
}

TEST_CASE("a volume is restored along the lines, and one that is missed is named") {
  const Mesh ball = make_sphere(10);
  const Limits limits(ball, {.along = Along::z});
  const Mesh flat = moved(ball, [](const Point& p) { return Point{p.x, p.y, 0.8 * p.z}; });
  Warnings warnings;
  CHECK(volume_of(enforce_limits(flat, limits, {true, warnings.sink})) ==
        doctest::Approx(volume_of(ball)));
  CHECK(warnings.text.empty());

  const auto is_top = [](const Point& p) { return p.z > 0.99; };
  const Mesh dented = moved(ball, [&](const Point& p) { return is_top(p) ? -0.9 * p : p; });
  restore_volume(dented, ball, warnings.sink);
  CHECK(warnings.text == Has("the volume of 1 component could not be restored"));
}

TEST_CASE("a part that has collapsed is left as it was, with a warning") {
  const Mesh box = make_cube(1);
  Warnings warnings;
  CHECK(largest_shift(restore_volume(shrunken(box), box, warnings.sink), box) == 0);
  CHECK(warnings.text == Has("1 component had collapsed"));
}

TEST_CASE("holes count as capped, and a sheet has no volume") {
  Soup open(moved(make_cube(4), [](const Point& p) { return p + Point{5e6, 0, 0}; }));
  std::erase_if(open.triangles, [&](const Triangle& corners) {
    return std::ranges::all_of(corners, [&](Index vertex) { return open.points[vertex].z == 1; });
  });
  const internal::Solid box = internal::total_of(internal::measure_solids(open.mesh()));
  CHECK(box.area == doctest::Approx(20));
  CHECK(box.volume == doctest::Approx(8));
  CHECK(box.hole_area == doctest::Approx(4));
  const Mesh ground = height_field(30, hills);
  CHECK(internal::total_of(internal::measure_solids(ground)).volume == 0);
  CHECK(internal::volume_change(shrunken(ground), ground) == 0);
  const Mesh half = moved(make_cube(2), [](const Point& p) { return Point{p.x, p.y, p.z / 2}; });
  CHECK(internal::volume_change(half, make_cube(2)) == doctest::Approx(-0.5));
  CHECK(internal::volume_change(make_cube(3), half) == doctest::Approx(1));
}

}  // namespace facetflow::test
