#include "facetflow/nodes/mesh/file/triangulate.h"
#include "tests/nodes/remesh/checks.h"

namespace facetflow::test {

TEST_CASE("simplifying reaches its count, and keeps shape and topology") {
  const Mesh torus = make_torus(128);
  REQUIRE(torus.face_count() > 20000);  // It is worked on in pieces.
  for (const std::size_t faces : {torus.face_count() - 10, std::size_t{18000}, std::size_t{1500}}) {
    const Mesh simple = simplify(torus, {.faces = faces});
    CHECK(simple.face_count() == faces);
    CHECK(euler_number(simple) == 0);
    CHECK(defects_of(simple).empty());
    CHECK(volume_of(simple) == doctest::Approx(volume_of(torus)).scale(0).epsilon(0.01));
    CHECK(farthest_from(torus, simple) < 0.01);
  }
}

TEST_CASE("a cube comes down to its 12 faces, and a square to its corners, anywhere") {
  for (const Point& offset : {Point{}, Point{512345, 5412345, 300}}) {
    const auto away = [&](const Point& p) { return turned(p) + offset; };
    const Mesh cube = simplify(moved(make_cube(20), away), {.faces = 12});
    CHECK(cube.face_count() == 12);
    CHECK(whole_area(cube) == doctest::Approx(24).epsilon(1e-6));
    CHECK(whole_area(simplify(moved(make_plane(20), away), {.faces = 4})) ==
          doctest::Approx(4).epsilon(1e-6));
  }
}

TEST_CASE("under a largest error, a material on a flat keeps its outline") {
  internal::MeshFile file = make_plane(40).file();
  const auto is_inlay = [](const Point& p) { return std::abs(p.x) + std::abs(p.y) < 0.5; };
  const auto inlay_area = [](const internal::MeshFile& own) {
    const Buffer<Index> in_force = statements_in_force(own, "usemtl");
    double area = 0;
    for (std::size_t face = 0; face < own.face_count(); ++face) {
      if (own.statements.at(in_force[face]).arguments == "inlay")
        area += norm(internal::area_vector(own.face(face), own.points));
    }
    return area;
  };
  for (Index face = 0; face < file.face_count(); ++face)
    file.statements.push_back(
        {face, "usemtl", is_inlay(file.points[file.face(face)[0]]) ? "inlay" : "ground"});
  const Mesh simple = simplify(Mesh(file, internal::Weld::none), {.max_error = 0.002});
  CHECK(simple.face_count() < file.face_count() / 8);
  CHECK(inlay_area(simple.file()) == doctest::Approx(inlay_area(file)).scale(0).epsilon(0.01));
}

TEST_CASE("simplifying keeps within a largest error, both ways") {
  const Mesh mesh = with_hole(add_noise(make_bumpy_cube(48), {.sigma = 0.02}), {1, 1, 1}, 0.7);
  std::size_t faces = mesh.face_count();
  for (const double error : {0.003, 0.02}) {
    const Mesh simple = simplify(mesh, {.max_error = error});
    CHECK(2 * simple.face_count() < std::exchange(faces, simple.face_count()));
    CHECK(farthest_from(mesh, simple) <= error);
    CHECK(farthest_from(mesh, simple) > 0.8 * error);
    CHECK(farthest_from(simple, mesh) <= error);
  }
}

TEST_CASE("holes of three edges stay open, also where the work is cut into pieces") {
  const Mesh sheet = height_field(176, hills);
  Soup soup(sheet);
  const auto holes = std::erase_if(soup.triangles, [&](const Triangle& corners) {
    const Point sum = soup.points[corners[0]] + soup.points[corners[1]] + soup.points[corners[2]];
    return std::fmod(sum.x, 9) == 5 && std::fmod(sum.y, 9) == 4;
  });
  REQUIRE(holes == 3364);
  const Mesh result = simplify(soup.mesh(), {.faces = 11577});
  CHECK(result.vertex_count() + result.face_count() + holes == result.edge_count() + 1);
}

TEST_CASE("simplifying makes no new fold") {
  for (const Mesh& mesh :
       {add_noise(make_part(64), {.sigma = 0.1}), add_noise(make_sphere(40), {.sigma = 0.6})}) {
    for (const std::size_t share : {2U, 10U, 60U})
      CHECK(folded_edges(simplify(mesh, {.faces = mesh.face_count() / share})) <=
            folded_edges(mesh));
  }
}

TEST_CASE("simplifying says when it cannot get there") {
  Warnings warnings;
  const Mesh least = simplify(make_torus(12), {.faces = 2, .warn = warnings.sink});
  CHECK(euler_number(least) == 0);
  CHECK(warnings.text ==
        Has("it stops at " + std::to_string(least.face_count()) + " faces, not 2"));
}

TEST_CASE("without settings, simplifying keeps within a thousandth of the mesh's size") {
  const Mesh ball = make_sphere(60);
  const Mesh simple = simplify(ball, {});
  CHECK(simple.face_count() < ball.face_count() / 8);
  CHECK(hausdorff(simple, ball) <= 1e-3 * std::sqrt(whole_area(ball)));
}

TEST_CASE("the number of faces may be a share, or come on a wire of any number") {
  const Values values{{"ball", Value::of(make_cube(10))},
                      {"half", Value::of(600.0)},
                      {"counts", Value::of(std::vector{100, 300})}};
  const auto faces = [&](const std::string& text) {
    return run_nodes(
               "nodes: {a: {type: simplify, input: $ball, faces: 400}, b: {type: simplify, input: "
               "$ball, faces: " +
                   text + "}}\noutputs: {x: b.face_count}",
               values)
        .as<int>();
  };
  CHECK(faces("10%") == 120);
  CHECK(faces("12.5 %") == 150);
  CHECK(faces("100%") == 1200);
  CHECK(faces("1e3") == 1000);
  CHECK(faces("a.face_count") == 400);
  CHECK(faces("$half") == 600);
  CHECK(error_of([&] { faces("150%"); }) == Has("must be above 0% and at most 100%, but is 150%"));
  CHECK(error_of([&] { faces("0.1"); }) == Has("write a share as 10%"));
  CHECK(error_of([&] { faces("0"); }) == Has("must be at least 1"));
  CHECK(to_text(
            run_nodes("nodes: {m: {type: map, over: {n: $counts}, collect: {c: s.face_count}, "
                      "nodes: {s: {type: simplify, input: $ball, faces: $n}}}}\noutputs: {x: m.c}",
                      values)) == "[100, 300]");
}

}  // namespace facetflow::test
