#include <numbers>

#include "facetflow/nodes/mesh/deviation.h"
#include "facetflow/nodes/numerics/random.h"
#include "tests/nodes/remesh/checks.h"

// The kinds of models that simplifying and remeshing are known to spoil.
namespace facetflow::test {
namespace {

using internal::On;

Mesh resized(const Mesh& mesh, double size, const Point& place = {}) {
  return moved(mesh, [&](const Point& p) { return place + size * p; });
}

/// The six sides of the cube from -1 to 1, each with a grid of its own.
Mesh cube_of_patches(const std::array<int, 6>& resolutions) {
  Soup soup;
  for (std::size_t side = 0; side < 6; ++side) {
    soup.add(moved(make_plane(resolutions.at(side)), [&](const Point& p) {
      std::array place = side < 3 ? std::array{p.x, p.y, 1.0} : std::array{p.y, p.x, -1.0};
      std::ranges::rotate(place, place.begin() + side % 3);
      return Point{place[0], place[1], place[2]};
    }));
  }
  return soup.mesh();
}

Mesh hollow_ball(double wall) {
  Soup inner(moved(make_sphere(23), [&](const Point& p) { return (1 - wall) * turned(p); }));
  for (Triangle& face : inner.triangles) std::ranges::reverse(face);
  return side_by_side(make_sphere(24), inner.mesh());
}

/// The largest difference between a vertex property and what it should be, all over the faces.
double largest_miss(const Mesh& mesh, const char* name,
                    const std::function<double(const Point&)>& wanted) {
  const Buffer<double> values = attribute_values(mesh, On::vertices, name);
  double miss = 0;
  for (const Triangle& face : mesh.triangles()) {
    for_each_sample([&](double u, double v, double w) {
      const auto [a, b, c] = internal::corners_of(face, mesh.points().values());
      miss = worse(miss, std::abs(u * values[face[0]] + v * values[face[1]] + w * values[face[2]] -
                                  wanted(u * a + v * b + w * c)));
    });
  }
  return miss;
}

Mesh with_floats(const Mesh& mesh, const char* name,
                 const std::function<double(const Point&)>& value) {
  return with_column(mesh, On::vertices, name, internal::ScalarType::float32,
                     by_vertex(mesh, value).values());
}

}  // namespace

TEST_CASE("specks go before the body suffers, unless they are fixed or the error is bounded") {
  Soup soup(make_sphere(30));
  internal::Random random(0, 0);
  for (int i = 0; i < 300; ++i) soup.add(resized(make_cube(2), 0.005, 1.5 * random.direction()));
  soup.add(resized(make_cube(2), 0.005, {2, 0, 0}));
  const Mesh dusty = soup.mesh();
  Warnings warnings;
  const Untouched far{.fixed = vertices_where(dusty, [](const Point& p) { return p.x > 1.9; })};
  const Mesh simple = simplify(dusty, {.faces = 1000, .untouched = far, .warn = warnings.sink});
  CHECK(simple.face_count() <= 1000);
  CHECK(volume_of(simple) > 0.99 * volume_of(dusty));
  CHECK(warnings.text == Has("it removes 300 small parts up to 0.017 wide"));
  CHECK(simple.connectivity().components == 2);
  CHECK(simplify(dusty, {.faces = 1000, .max_error = 0.05}).connectivity().components == 302);
}

TEST_CASE("a thin antenna on a large body is not taken for nothing") {
  const Mesh antenna = moved(make_sphere(8), [](const Point& p) {
    return Point{0.002 * p.x, 0.002 * p.y, 1.6 + 0.5 * p.z};
  });
  const Mesh whole = side_by_side(make_sphere(40), antenna);
  CHECK(hausdorff(simplify(whole, {.faces = 400}), whole) < 0.05);
}

TEST_CASE("a target that holes forbid stops while the shape is good, and says why") {
  Soup soup(make_sphere(40));
  std::size_t face = 0;
  std::erase_if(soup.triangles, [&](const Triangle&) { return ++face % 97 == 0; });
  const Mesh sieve = soup.mesh();
  for (const std::size_t faces : {100U, 420U}) {
    Warnings warnings;
    const Mesh simple = simplify(sieve, {.faces = faces, .warn = warnings.sink});
    CHECK(simple.face_count() < 1500);
    CHECK(hausdorff(simple, sieve) < 0.07);
    CHECK(warnings.text == Has("before the shape suffers, as it must keep"));
    CHECK(warnings.text == Has("open borders"));
  }
}

TEST_CASE("seams give way where a target needs it") {
  const Mesh ball = make_sphere(32);
  const auto tile = [](const Point& p) {
    return std::floor(5 * p.x) + 16 * std::floor(5 * p.y) + 256 * std::floor(5 * p.z);
  };
  const Mesh tiled = with_column(ball, On::faces, "tile", internal::ScalarType::int32,
                                 by_face(ball, tile).values());
  const Mesh simple = simplify(tiled, {.faces = 300});
  CHECK(simple.face_count() == 300);
  CHECK(hausdorff(simple, ball) < 0.1);
}

TEST_CASE("patches with T-junctions are held together") {
  const Mesh cube = cube_of_patches({3, 4, 5, 7, 8, 12});
  REQUIRE(cube.connectivity().border_edges > 100);
  for (const Mesh& result : {simplify(cube, {.faces = 12}), simplify(cube, {.max_error = 1e-3}),
                             remesh(cube, {.edge_length = 0.37})}) {
    CHECK(result.connectivity().border_edges == 0);
    CHECK(hausdorff(result, cube) < 1e-3);
    CHECK(volume_of(result) == doctest::Approx(8));
  }
  CHECK(simplify(cube, {.faces = 12}).face_count() == 12);
  const Mesh far = moved(cube, [](const Point& p) {
    return internal::rounded_to_floats(turned(p) + Point{2e3, 2e3, 2e3});
  });
  CHECK(simplify(Soup(far).mesh(), {.faces = 50}).connectivity().border_edges == 0);
  CHECK(internal::volume_change(resized(make_cube(1), 0.5), cube) == doctest::Approx(-0.875));
}

TEST_CASE("the crack between two polygons on one circle does not widen") {
  const auto half = [](int resolution, double side) {
    const Mesh ball = make_sphere(resolution);
    return remove_selection(
        ball, vertices_where(ball, [&](const Point& p) { return side * p.z < -1e-9; }));
  };
  const Mesh ball = side_by_side(half(10, 1), half(14, -1));
  const auto crack = [](const Mesh& mesh) {
    const auto without = [&](double side) {
      return remove_selection(
          mesh, vertices_where(mesh, [&](const Point& p) { return side * p.z > 1e-9; }));
    };
    const Selection border = select_boundary(without(1));
    const VertexScalars gaps = surface_distances(without(1), without(-1));
    return std::transform_reduce(
        gaps.begin(), gaps.end(), border.begin(), 0.0,
        [](double a, double b) { return worse(a, b); },
        [](double gap, std::uint8_t is_border) { return is_border * gap; });
  };
  REQUIRE(crack(ball) > 1e-3);
  CHECK(crack(simplify(ball, {.faces = 200})) < 1.01 * crack(ball));
  CHECK(hausdorff(simplify(ball, {.faces = ball.connectivity().border_edges + 10}), ball) < 0.06);
  CHECK(crack(remesh(ball, {.edge_length = 0.5})) < 1.01 * crack(ball));
}

TEST_CASE("max_error bounds both surfaces between their vertices too") {
  for (const Mesh& mesh : {make_torus(32), rod(24, 6), with_hole(make_part(24), {0, 0, 1}, 0.5)}) {
    for (const Mesh& result : {simplify(mesh, {.max_error = 0.02}),
                               remesh(mesh, {.edge_length = 0.6, .max_error = 0.02})}) {
      CHECK(hausdorff(result, mesh) <= 0.02);
      CHECK(hausdorff(result, mesh) > 0.008);
    }
  }
}

TEST_CASE("a mirrored texture and a stripe of colour stay in their places") {
  const auto mirrored = [](const Point& p) { return std::abs(p.x - 0.2); };
  const auto stripe = [](const Point& p) {
    return std::clamp(2 - 20 * std::abs(p.y - 0.3), 0.0, 1.0);
  };
  const Mesh hill = moved(make_plane(40), [](const Point& p) {
    return Point{p.x, p.y, 0.1 * std::sin(2 * p.x) * std::cos(p.y)};
  });
  const Mesh textured =
      with_floats(with_floats(hill, "s", mirrored), "t", [](const Point& p) { return p.y; });
  Mesh striped = hill;
  for (const char* channel : {"red", "green", "blue"})
    striped = with_floats(striped, channel, stripe);
  for (SimplifyOptions options : {SimplifyOptions{.faces = 200}, {.max_error = 0.005}}) {
    CHECK(largest_miss(simplify(textured, options), "s", mirrored) < 0.02);
    CHECK(largest_miss(simplify(striped, options), "red", stripe) < 0.3);
    CHECK(simplify(striped, options).face_count() <= 300);
    options.attribute_weight = 0;
    CHECK(largest_miss(simplify(textured, options), "s", mirrored) > 0.05);
    CHECK(largest_miss(simplify(striped, options), "red", stripe) > 0.7);
  }
}

TEST_CASE("the walls of a thin shell cross with a warning, or on request not at all") {
  const Mesh shell = hollow_ball(0.004);
  REQUIRE(crossings_in(shell) == 0);
  for (const bool prevent : {false, true}) {
    std::array<Warnings, 2> warnings;
    const std::array results{
        simplify(shell, {.faces = 1500, .warn = warnings[0].sink, .prevent_crossings = prevent}),
        remesh(shell,
               {.edge_length = 0.25, .warn = warnings[1].sink, .prevent_crossings = prevent})};
    for (std::size_t i = 0; i < 2; ++i) {
      CHECK(results.at(i).face_count() < shell.face_count() / 4);
      CHECK((crossings_in(results.at(i)) == 0) == prevent);
      CHECK((warnings.at(i).text.find("crossings=prevent") == std::string::npos) == prevent);
    }
  }
}

TEST_CASE("crossings that the input had are no news") {
  const Mesh both = side_by_side(make_sphere(24), resized(make_sphere(24), 1, {1.1, 0.1, 0}));
  Warnings warnings;
  CHECK(crossings_in(simplify(both, {.faces = 1000, .warn = warnings.sink})) > 0);
  CHECK(warnings.text.empty());
}

TEST_CASE("edits warn of a part that shrinks, and tell what they cost") {
  const Mesh both = side_by_side(make_cube(8), resized(make_sphere(12), 1, {5, 0, 0}));
  Warnings warnings;
  remesh(both, {.edge_length = 1.5, .warn = warnings.sink, .max_error = 1});
  CHECK(warnings.text == Has("the part around (5, 0, 0) has lost"));

  const Mesh ball = make_sphere(30);
  const auto output = [&](const std::string& name) {
    return run_nodes(
        "nodes: {s: {type: simplify, input: $ball, faces: 200}}\noutputs: {x: s." + name + "}",
        {{"ball", Value::of(ball)}});
  };
  const auto simple = output("output").as<Mesh>();
  const double largest = output("max_distance").as<double>();
  CHECK(largest == doctest::Approx(hausdorff(simple, ball)).scale(0).epsilon(0.05));
  CHECK(output("mean_distance").as<double>() ==
        doctest::Approx(0.3 * largest).scale(0).epsilon(0.5));
  CHECK(output("volume_change").as<double>() ==
        doctest::Approx(volume_of(simple) / volume_of(ball) - 1));
}

TEST_CASE("remeshing keeps a long rod") {
  for (const double length : {30, 300}) {
    const Mesh thin = rod(32, length);
    CHECK(volume_of(remesh(thin)) > 0.94 * volume_of(thin));
  }
}

TEST_CASE("the long faces of a coarse rod do not wind around it") {
  const Mesh coarse = rod(10, 200);
  const Mesh even = remesh(coarse);
  CHECK(internal::deviation_between(coarse, even).largest < 0.15);
  CHECK(volume_of(even) > 0.96 * volume_of(coarse));
}

TEST_CASE("the long faces of a narrow bore do not fall onto one of its walls") {
  for (const Index sides : {20U, 24U, 28U, 36U, 48U}) {
    const Mesh bore = rod(sides, 45);
    const Mesh even = remesh(bore, {.edge_length = 12});
    CHECK(internal::deviation_between(bore, even).largest < 0.15);
    CHECK(crossings_in(even) == 0);
  }
}

TEST_CASE("remeshing joins two corners that floats cannot tell apart") {
  const Mesh chipped = Soup({{0, 0, 0}, {1, 0, 0}, {1, 1 - 1e-9, 0}, {1 - 1e-9, 1, 0}, {0, 1, 0}},
                            {{0, 1, 2}, {0, 2, 3}, {0, 3, 4}})
                           .mesh();
  const Mesh even = remesh(chipped, {.edge_length = 0.2});
  CHECK(std::ranges::min(face_areas(even)) > 1e-3);
  CHECK(whole_area(even) == doctest::Approx(1));
}

TEST_CASE("a label that is lost is named") {
  const Mesh ball = make_sphere(20);
  Buffer<double> labels(ball.face_count(), 1);
  labels[100] = 99;
  Warnings warnings;
  simplify(with_column(ball, On::faces, "mat", internal::ScalarType::float32, labels),
           {.faces = 40, .warn = warnings.sink, .attribute_weight = 0});
  CHECK(warnings.text == Has("'mat' loses 1 label, first 99"));
}

TEST_CASE("remeshing keeps a pin that stands on a thick base") {
  Soup soup({{0, 0, -30}, {0, 0, 20}}, {});
  const std::array<std::pair<double, double>, 4> profile{{{30, -30}, {30, 0}, {1, 0}, {1, 20}}};
  constexpr Index sides = 32;
  const auto at = [&](Index side, Index ring) { return 2 + 4 * (side % sides) + ring; };
  for (Index i = 0; i < sides; ++i) {
    const double angle = 2 * std::numbers::pi * i / sides;
    for (const auto& [radius, z] : profile)
      soup.points.push_back({radius * std::cos(angle), radius * std::sin(angle), z});
    soup.triangles.insert(soup.triangles.end(),
                          {{0, at(i + 1, 0), at(i, 0)}, {1, at(i, 3), at(i + 1, 3)}});
    for (Index k = 0; k < 3; ++k) {
      soup.triangles.insert(soup.triangles.end(), {{at(i, k), at(i + 1, k), at(i + 1, k + 1)},
                                                   {at(i, k), at(i + 1, k + 1), at(i, k + 1)}});
    }
  }
  const Mesh even = remesh(soup.mesh(), {.edge_length = 6});
  for (std::size_t face = 0; face < even.face_count(); ++face) {
    if (const Point center = centroid_of_face(even, face); center.z > 1 && center.z < 19)
      CHECK(std::hypot(center.x, center.y) > 0.8);
  }
}

TEST_CASE("remeshing keeps the corners of any rectangle") {
  for (const double width : {0.05, 0.25, 4.0}) {
    for (const double length : {0.13, 0.3, 5.0}) {
      const Mesh sheet =
          moved(make_plane(10), [&](const Point& p) { return Point{width * p.x, p.y, 0}; });
      CHECK(whole_area(remesh(sheet, {.edge_length = length})) ==
            doctest::Approx(4 * width).epsilon(1e-12));
    }
  }
}

}  // namespace facetflow::test
