#include "facetflow/nodes/select/edges.h"
#include "facetflow/nodes/select/select.h"
#include "tests/nodes/laplacian/helpers.h"

namespace facetflow::test {

TEST_CASE("a fixed vertex does not move by one bit") {
  const Mesh mesh = moved(noisy_part(), [](const Point& p) { return p + Point{1e6 / 3, 0, 0}; });
  const Selection fixed = select_sphere(mesh, mesh.points()[0], 0.8);
  const Constraints constraints{.fixed = fixed};
  for (const Laplacian& laplacian :
       {Laplacian::isotropic(mesh, {.weights = EdgeWeights::fujiwara, .constraints = constraints}),
        Laplacian::anisotropic(mesh, face_normals(add_noise(mesh)), constraints)}) {
    for (const TransferFunction& filter :
         {steps({0.6, -0.65}, 5), TransferFunction::windowed_sinc(10, 0.1)}) {
      const Mesh result = apply_filter(mesh, laplacian, filter);
      CHECK(shift_within(fixed, result, mesh) == 0);
      CHECK(largest_shift(result, mesh) > 0.01);
    }
  }
}

TEST_CASE("each way of treating a border does what it says") {
  const Mesh plane = make_plane(16);
  const Mesh noisy = add_noise(plane, {.sigma = 0.1});
  const Selection sides =
      combine_selections(select_boundary(plane), select_box(plane, {-0.3, -1, 0}, {0.3, 1, 0}),
                         SetOperation::intersect);
  const auto smooth = [&](const Constraints& constraints) {
    return apply_filter(noisy, Laplacian::isotropic(noisy, {.constraints = constraints}),
                        steps({0.5}, 5));
  };
  const double noise = shift_within(sides, noisy, plane);
  CHECK(shift_within(sides, smooth({.boundary = Boundary::free}), plane) > 0.08);
  CHECK(shift_within(sides, smooth({.boundary = Boundary::fixed}), noisy) == 0);
  CHECK(shift_within(sides, smooth({.boundary = Boundary::curve}), plane) < 0.6 * noise);
  CHECK(shift_within(sides, smooth({.boundary = Boundary::projected}), plane) < 0.04);
  const Mesh outline = smooth({.curves_only = true});
  CHECK(shift_within(invert_selection(select_boundary(plane)), outline, noisy) == 0);
  CHECK(shift_within(sides, outline, smooth({})) == 0);
}

TEST_CASE("creases are smoothed as curves, and their junctions stay (Fig. 9)") {
  const Mesh cube = make_cube(10);
  const Selection creases = select_creases(cube, 45);
  const Mesh noisy = add_noise(cube, {.sigma = 0.05});
  const auto smooth = [&](const Constraints& constraints) {
    return apply_filter(noisy, Laplacian::isotropic(noisy, {.constraints = constraints}),
                        steps({0.5}, 10));
  };
  CHECK(shift_within(creases, smooth({}), cube) > 0.2);
  CHECK(shift_within(creases, smooth({.creases = creases}), cube) < 0.025);
  CHECK(shift_within(invert_selection(select_sphere(cube, {}, 1.7)), smooth({.creases = creases}),
                     noisy) == 0);
}

TEST_CASE("smoothing the border as a curve first straightens it (Fig. 10)") {
  const Mesh plane = make_plane(30);
  const Mesh noisy = add_noise(plane, {.sigma = 0.2});
  const auto border_noise = [&](const std::string& boundary) {
    const Buffer<Point> points =
        run_graph("smooth_anisotropic", noisy, {{"boundary", boundary}}).source_points();
    double sum = 0;
    for (std::size_t i = 1; i < 30; ++i)
      sum += std::abs(points[i - 1].z - 2 * points[i].z + points[i + 1].z);
    return sum;
  };
  CHECK(border_noise("curve") < 0.3 * border_noise("fixed"));
}

TEST_CASE("tagged edges keep two creases apart that run side by side") {
  // Two rows of a flat grid, one raised. No angle tells their edges from the rungs between them.
  const Mesh plane = make_plane(8);
  const Selection low = select_box(plane, {-1, 0, 0}, {1, 0, 0});
  const Selection high = select_box(plane, {-1, 0.25, 0}, {1, 0.25, 0});
  const Selection both = combine_selections(low, high, SetOperation::unite);
  Buffer<std::uint8_t> tags(plane.edge_count());
  std::ranges::transform(edges_between(plane, low), edges_between(plane, high), tags.begin(),
                         std::bit_or());
  const Mesh mesh = moved(plane, [](const Point& p) {
    if (p == Point{0, 0, 0}) return Point{0, 0, 1};
    return Point{p.x, p.y, p.y == 0.25 ? 5.0 : 0.0};
  });
  const Constraints constraints{.boundary = Boundary::free,
                                .crease_edges = plane.field<Edge>(std::move(tags))};
  const Mesh result =
      apply_filter(mesh, Laplacian::isotropic(mesh, {.constraints = constraints}), steps({0.5}));

  CHECK(shift_within(high, result, mesh) == 0);
  for (Index i = 0; i < mesh.vertex_count(); ++i) {
    if (low[i] == 0) continue;
    const double x = std::abs(mesh.points()[i].x);
    CHECK(result.points()[i].z == doctest::Approx(std::max(0.5 - x, 0.0)));
  }
  CHECK(shift_within(invert_selection(both), result, mesh) > 0.5);
}

TEST_CASE("on a cube, tagged edges do what its crease vertices do, and can be fixed (Fig. 9E)") {
  const Mesh cube = make_cube(10);
  const Mesh noisy = add_noise(cube, {.sigma = 0.05});
  const auto smooth = [&](const Constraints& constraints) {
    return apply_filter(noisy, Laplacian::isotropic(noisy, {.constraints = constraints}),
                        steps({0.5}, 10));
  };
  const EdgeSelection edges = select_sharp_edges(cube, 45);
  const Selection vertices = select_creases(cube, 45);
  CHECK(largest_shift(smooth({.crease_edges = edges}), smooth({.creases = vertices})) < 1e-6);
  CHECK(largest_shift(smooth({.crease_edges = edges, .fix_creases = true}),
                      smooth({.fixed = vertices})) == 0);
}

TEST_CASE_FIXTURE(Scratch,
                  "smooth_anisotropic holds creases and the normals beside them (Fig. 9F)") {
  const Mesh cube = make_cube(10);
  const Selection ends = select_creases(cube, 45);
  write_edges(cube, select_sharp_edges(cube, 45), *this / "edges.txt");
  write_selection(cube, ends, *this / "vertices.txt");
  const auto error_with = [&](const Mesh& mesh, const std::string& input, const std::string& file) {
    const Mesh result = run_graph("smooth_anisotropic", mesh, {{input, (*this / file).string()}});
    const Buffer<Point> points = result.source_points();
    for (Index i = 0; i < ends.size(); ++i) {
      if (ends[i] != 0) CHECK(points[mesh.source_vertex(i)] == mesh.points()[i]);
    }
    return mean_angle(result, cube);
  };
  // Fixed vertices alone let the normals of one side spread to the next.
  CHECK(error_with(cube, "fixed", "vertices.txt") > 1);
  CHECK(error_with(cube, "crease_edges", "edges.txt") < 1e-4);
  CHECK(error_with(cube, "creases", "vertices.txt") < 1e-4);
  const Mesh noisy = add_noise(cube, {.sigma = 0.05});
  CHECK(error_with(noisy, "crease_edges", "edges.txt") < 0.6 * mean_angle(noisy, cube));
}

TEST_CASE("a border vertex takes the part of its step that lies along its given normal") {
  const Mesh mesh = add_noise(make_plane(6), {.sigma = 0.2});
  const Point normal{0, 0.6, 0.8};
  const auto given = [&](const Vector& v) {
    return mesh.field<Vertex>(Buffer<Vector>(mesh.vertex_count(), v));
  };
  for (const bool isotropic : {true, false}) {
    const auto step = [&](const Constraints& constraints) {
      return apply_filter(
          mesh,
          isotropic ? Laplacian::isotropic(mesh, {.constraints = constraints})
                    : Laplacian::anisotropic(mesh, face_normals(make_plane(6)), constraints),
          steps({0.5}));
    };
    const Mesh free = step({.boundary = Boundary::free});
    const Mesh result =
        step({.boundary = Boundary::projected, .boundary_normals = given({0, 3, 4})});
    const Selection border = select_boundary(mesh);
    for (Index i = 0; i < mesh.vertex_count(); ++i) {
      const Point move = free.points()[i] - mesh.points()[i];
      CHECK(norm(result.points()[i] - mesh.points()[i] -
                 (border[i] != 0 ? dot(move, normal) * normal : move)) < 1e-6);
    }
    CHECK(largest_shift(step({.boundary = Boundary::projected, .boundary_normals = given({})}),
                        step({.boundary = Boundary::projected})) == 0);
    CHECK(error_of([&] { step({.boundary_normals = given({0, 0, 1})}); }) == Has("'projected'"));
  }
}

}  // namespace facetflow::test
