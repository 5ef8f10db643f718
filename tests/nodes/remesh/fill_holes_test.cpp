#include "tests/nodes/remesh/checks.h"

namespace facetflow::test {

TEST_CASE("a hole in a sphere is filled on the sphere, as densely, after all that was there") {
  const Mesh sphere = make_sphere(60);
  const Mesh holed = with_hole(sphere, {0.6, 0, 0.8}, 0.2);
  Warnings warnings;
  const Filling filling = fill_holes(holed, {.warn = warnings.sink});
  CHECK(warnings.text.empty());
  CHECK(filling.filled == 1);
  CHECK(euler_number(filling.mesh) == 2);
  CHECK(defects_of(filling.mesh).empty());
  // A flat lid would lie 0.025 below it.
  for (const Point& point : filling.mesh.points()) CHECK(std::abs(norm(point) - 1) < 0.003);

  const auto added = static_cast<double>(std::ranges::count(filling.new_vertices, 1));
  CHECK(added == static_cast<double>(filling.mesh.vertex_count() - holed.vertex_count()));
  CHECK(added == doctest::Approx(static_cast<double>(sphere.vertex_count() - holed.vertex_count()))
                     .epsilon(0.4));
  CHECK(std::ranges::equal(holed.file().points,
                           std::span(filling.mesh.file().points).first(holed.vertex_count())));
  CHECK(std::ranges::equal(holed.file().corners,
                           std::span(filling.mesh.file().corners).first(3 * holed.face_count())));
}

TEST_CASE("a winding hole in a plane is filled in the plane, without overlap") {
  const Mesh plane = make_plane(80);
  const Mesh holed =
      remove_selection(plane, vertices_where(plane, [](const Point& p) {
                         return std::abs(norm(p) - 0.5) < 0.06 && (p.x < 0 || std::abs(p.y) > 0.15);
                       }));
  const Mesh filled = fill_holes(holed, {.max_width = 2}).mesh;
  CHECK(whole_area(filled) == doctest::Approx(4).epsilon(1e-9));
  CHECK(farthest_from(filled, plane) < 1e-9);
}

TEST_CASE("outer borders are not filled with the holes, and wide holes only on request") {
  const Mesh sphere = make_sphere(24);
  for (const Mesh& open : {make_plane(8), with_hole(sphere, {0, 0, 1}, 1.42),
                           Soup({{0, 0, 0}, {1, 0, 0}, {0, 1, 0}}, {{0, 1, 2}}).mesh()}) {
    const Filling filling = fill_holes(open, {.max_width = 100});
    CHECK(filling.filled + filling.left == 0);
    CHECK(filling.mesh.face_count() == open.face_count());
  }
  const Mesh holed = with_hole(with_hole(sphere, {0, 0, 1}, 0.6), {0, 0, -1}, 0.1);
  Warnings warnings;
  const Filling filling = fill_holes(holed, {.warn = warnings.sink});
  CHECK(filling.filled == 1);
  CHECK(filling.left == 1);
  CHECK(warnings.text == Has("it leaves 1 hole (1."));
  CHECK(fill_holes(holed, {.max_width = 2}).mesh.connectivity().border_edges == 0);
}

TEST_CASE("many holes, of which some touch at a vertex, are closed to a manifold") {
  const Soup whole(add_noise(make_sphere(30), {.sigma = 0.15}));
  Soup soup(whole.points, {});
  for (std::size_t face = 0; face < whole.triangles.size(); ++face) {
    if (face * face * 2654435761U % 101 > 7) soup.triangles.push_back(whole.triangles[face]);
  }
  REQUIRE(defects_of(soup.mesh()) == Has("non-manifold vertices"));
  const Filling filling = fill_holes(soup.mesh());
  CHECK(filling.left == 0);
  CHECK(defects_of(filling.mesh).empty());
  CHECK(euler_number(filling.mesh) == 2);
  CHECK(filling.mesh.connectivity().border_edges == 0);
}

TEST_CASE("a crack of no width is left and reported, and the other holes are filled") {
  Soup soup(with_hole(make_plane(32), {0.5, 0.5, 0}, 0.05));
  const auto face = std::ranges::find_if(
      soup.triangles, [&](const Triangle& corners) { return norm(soup.points[corners[0]]) < 0.3; });
  const auto [a, b, c] = *face;
  const auto middle = static_cast<Index>(soup.points.size());
  soup.points.push_back(0.5 * (soup.points[a] + soup.points[b]));
  *face = {a, middle, c};
  soup.triangles.push_back({middle, b, c});
  Warnings warnings;
  const Filling filling = fill_holes(soup.mesh(), {.warn = warnings.sink});
  CHECK(filling.filled == 1);
  CHECK(filling.left == 1);
  CHECK(warnings.text == Has("since no proper triangles fit the border"));
}

TEST_CASE("a fill that cuts through another part is reported") {
  const Mesh rod =
      moved(make_cube(1), [](const Point& p) { return Point{0.021 * p.x, 0.023 * p.y, p.z}; });
  Warnings warnings;
  fill_holes(side_by_side(with_hole(make_plane(32), {}, 0.08), rod), {.warn = warnings.sink});
  CHECK(warnings.text == Has("the new faces fold or cut the surface in 1 hole"));
}

TEST_CASE("flat caps close a tube, each with a label of its own") {
  Soup soup(make_cube(8));
  std::erase_if(soup.triangles, [&](const Triangle& corners) {
    return std::abs(soup.points[corners[0]].z + soup.points[corners[1]].z +
                    soup.points[corners[2]].z) == 3;
  });
  const Mesh tube = soup.mesh();
  const Mesh marked = with_column(tube, internal::On::faces, "zone", internal::ScalarType::uint8,
                                  std::vector<double>(tube.face_count(), 7));
  for (const auto& [given, wall] : {std::pair(tube, 0.0), {marked, 7.0}}) {
    const Mesh closed = run_graph("fill_holes", given,
                                  {{"borders", "all"}, {"shape", "flat"}, {"cap_label", "zone"}});
    CHECK(volume_of(closed) == doctest::Approx(8).epsilon(1e-12));
    const Buffer<double> zones = attribute_values(closed, internal::On::faces, "zone");
    std::map<double, double> areas;
    for (std::size_t face = 0; face < zones.size(); ++face)
      areas[zones[face] - wall] += face_areas(closed)[face];
    CHECK(areas.size() == 3);
    for (const auto& [zone, area] : {std::pair(0, 16), {1, 4}, {2, 4}})
      CHECK(areas[zone] == doctest::Approx(area));
  }
}

TEST_CASE("a flat cap spans the ring between nested borders, and goes around islands") {
  const Mesh plane = make_plane(40);
  const Mesh holed = remove_selection(plane, vertices_where(plane, [](const Point& p) {
                                        return norm(p) < 0.8 && norm(p - Point{0.35, 0, 0}) > 0.2 &&
                                               norm(p + Point{0.35, 0, 0}) > 0.2;
                                      }));
  const Filling filling =
      fill_holes(moved(holed, turned), {.max_width = 2, .shape = FillShape::flat});
  CHECK(filling.filled == 1);
  CHECK(whole_area(filling.mesh) == doctest::Approx(4));

  const Mesh torus = make_torus(48);
  const Mesh half =
      remove_selection(torus, vertices_where(torus, [](const Point& p) { return p.z < -1e-9; }));
  const Filling ring = fill_holes(half, {.borders = Borders::all, .shape = FillShape::flat});
  CHECK(ring.filled == 1);
  CHECK(euler_number(ring.mesh) == 0);
  CHECK(ring.mesh.connectivity().border_edges == 0);
  CHECK(crossings_in(ring.mesh) == 0);
}

TEST_CASE("the faces of a wide fill grow inward, so that their number follows its rim") {
  const auto faces_for = [](Index sides) {
    Soup soup(rod(sides, 1));
    std::erase_if(soup.triangles, [](const Triangle& corners) { return corners[0] == 1; });
    const Filling filling =
        fill_holes(soup.mesh(), {.borders = Borders::all, .shape = FillShape::flat});
    CHECK(volume_of(filling.mesh) == doctest::Approx(std::numbers::pi).epsilon(1e-3));
    return filling.mesh.face_count();
  };
  CHECK(faces_for(2400) < 6 * faces_for(600));
}

}  // namespace facetflow::test
