#include "facetflow/nodes/scales/coating.h"

#include <fmt/format.h>

#include "facetflow/nodes/io/mesh_io.h"
#include "tests/support/meshes.h"

namespace facetflow::test {
namespace {

/// An off-centre bump on the square, so that a mirrored or turned transfer shows.
double relief(double u, double v) {
  return 0.05 * std::exp(-30 * ((u - 0.3) * (u - 0.3) + (v - 0.1) * (v - 0.1)));
}

Mesh with_uvs(const Mesh& plane, const Scratch& scratch) {
  const Soup soup(plane);
  std::string text = Soup(soup.points, {}).obj();
  for (const Point& p : soup.points)
    text += fmt::format("vt {} {}\n", (p.x + 1) / 2, (p.y + 1) / 2);
  for (const auto& [a, b, c] : soup.triangles)
    text += fmt::format("f {0}/{0} {1}/{1} {2}/{2}\n", a + 1, b + 1, c + 1);
  return read_mesh(scratch.write("plane.obj", text));
}

}  // namespace

TEST_CASE("a coating keeps its height on a target of another density") {
  const Mesh base = make_plane(70);
  const auto coated = [](const Point& p) { return Point{p.x, p.y, relief(p.x, p.y)}; };
  const Mesh target = make_plane(45);
  CHECK(largest_shift(transfer_coating(target, moved(base, coated), base,
                                       {.correspondence = Correspondence::closest}),
                      moved(target, coated)) < 1e-3);
  Warnings warnings;
  transfer_coating(make_plane(10), moved(base, coated), base, {.warn = warnings.sink});
  CHECK(warnings.text == Has("7.0 times as long"));
}

TEST_CASE("alignment finds a target that is moved, turned and scaled") {
  const auto egg = [](const Point& p) {
    return Point{1.6 * p.x + 0.3 * p.y * p.y, p.y + 0.2 * p.z * p.z, 0.6 * p.z + 0.2 * p.x * p.x};
  };
  const auto coated = [&](const Point& p) {
    return egg(p) + Point{0, 0, p.z > 0 ? relief(p.x, p.y) : 0};
  };
  const auto pose = [](const Point& p) { return 30 * turned(p) + Point{5e5, 0, 7}; };
  const Mesh source = make_sphere(40);
  const Mesh target = make_sphere(31);
  const Mesh result =
      transfer_coating(moved(moved(target, egg), pose), moved(source, coated), moved(source, egg));
  CHECK(largest_shift(result, moved(moved(target, coated), pose)) < 30 * 0.008);
}

TEST_CASE_FIXTURE(Scratch, "by texture coordinates, a coating follows the target around a bend") {
  const Mesh base = with_uvs(make_plane(60), *this);
  const Mesh source = moved(base, [](const Point& p) { return Point{p.x, p.y, relief(p.x, p.y)}; });
  const Mesh flat = with_uvs(make_plane(47), *this);
  const auto rolled = [&](double strength) {
    return moved(flat, [&](const Point& p) {
      const double radius = 1 + strength * relief(p.x, p.y);
      return 2 * Point{radius * std::sin(p.x), p.y, radius * std::cos(p.x)};
    });
  };
  const Mesh result = transfer_coating(rolled(0), source, base,
                                       {.correspondence = Correspondence::uv, .strength = 0.5});
  CHECK(largest_shift(result, rolled(0.5)) < 0.15 * largest_shift(rolled(0), rolled(0.5)));
  CHECK(error_of([&] {
          transfer_coating(make_plane(2), source, base, {.correspondence = Correspondence::uv});
        }) == "the target has no texture coordinates");
}

TEST_CASE_FIXTURE(Scratch, "on a mirrored chart, a coating leans the other way") {
  const auto leaning = [](const Point& p) { return p + relief(p.x, p.y) * Point{1, 0.5, 1}; };
  const Mesh base = with_uvs(make_plane(40), *this);
  // Seen from above, both face up, but u grows to the left on the target.
  const auto mirrored = [](const Point& p) { return Point{-p.x, p.y, p.z}; };
  Soup flipped(make_plane(40));
  for (Triangle& triangle : flipped.triangles) std::swap(triangle[1], triangle[2]);
  const Mesh chart = with_uvs(flipped.mesh(), *this);
  const Mesh result = transfer_coating(moved(chart, mirrored), moved(base, leaning), base,
                                       {.correspondence = Correspondence::uv});
  CHECK(largest_shift(result, moved(moved(chart, leaning), mirrored)) < 1e-9);
}

TEST_CASE_FIXTURE(Scratch, "the graph puts a cube's bumps on a plain cube of another resolution") {
  write_mesh(make_bumpy_cube(40), *this / "source.ply");
  const Mesh plain = make_cube(33);
  const Mesh result = run_graph("transfer_coating", plain,
                                {{"source", (*this / "source.ply").string()}, {"lambda", "1000"}});
  CHECK(mean_angle(result, make_bumpy_cube(33)) < 0.4 * mean_angle(plain, make_bumpy_cube(33)));
}

}  // namespace facetflow::test
