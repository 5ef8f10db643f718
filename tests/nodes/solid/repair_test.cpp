#include "facetflow/nodes/mesh/face_uvs.h"
#include "facetflow/nodes/mesh/file/triangulate.h"
#include "facetflow/nodes/numerics/random.h"
#include "tests/nodes/solid/checks.h"

namespace facetflow::test {

using internal::repair_solid;

TEST_CASE("a solid comes back from repair as it is") {
  for (const Mesh& mesh : {make_torus(12), make_part(16),
                           side_by_side(ball_at({}, 1), inside_out(ball_at({0.2, 0, 0}, 0.5)))}) {
    CHECK(&repair_solid(mesh).mesh.file() == &mesh.file());
  }
}

TEST_CASE("repair turns reversed faces and parts, and a cavity with its wall") {
  Soup soup(make_cube(4));
  for (std::size_t face = 0; face < soup.triangles.size(); face += 4)
    std::swap(soup.triangles[face][0], soup.triangles[face][1]);
  CHECK(repair_solid(soup.mesh()).turned_faces == soup.triangles.size() / 4);
  CHECK(repaired_volume(soup.mesh()) == doctest::Approx(8));

  const Mesh hollow = side_by_side(make_cube(2), inside_out(block_between({}, {0.5, 0.5, 0.5})));
  CHECK(repaired_volume(inside_out(hollow)) == doctest::Approx(7.875));
  const Mesh beside = inside_out(block_between({2, 0, 0}, {3, 1, 1}));
  CHECK(repaired_volume(side_by_side(make_cube(2), beside)) == doctest::Approx(9));
  const Mesh sticking_out = inside_out(block_between({0.5, 0, 0}, {1.5, 0.5, 0.5}));
  CHECK(repaired_volume(side_by_side(make_cube(2), sticking_out)) == doctest::Approx(8.125));
}

TEST_CASE("repair removes fins, doubled faces and inner shells, and leaves the rest") {
  const Mesh mended = repair_solid(damaged_cube().mesh()).mesh;
  const Mesh sound = add_noise(make_cube(12), {.sigma = 0.1});
  CHECK(checked_volume(mended) == doctest::Approx(volume_of(sound)).epsilon(1e-3));
  CHECK(mended.face_count() == sound.face_count() - 4);  // The collapsed one and its neighbours.

  const Mesh cube = make_cube(3);
  const auto solid = repair_solid(side_by_side(cube, ball_at({}, 0.5)));
  CHECK(solid.inner_parts == 1);
  CHECK(solid.mesh.face_count() == cube.face_count());
  const Mesh inner_sheet = moved(make_plane(8), [](const Point& p) { return 0.9 * p; });
  for (const Mesh& extra : {cube, inside_out(cube), inner_sheet})
    CHECK(repair_solid(side_by_side(cube, extra)).mesh.face_count() == cube.face_count());
}

TEST_CASE("repair stitches a soup of loose triangles") {
  const Soup whole(make_sphere(10));
  Soup soup;
  internal::Random random(1, 0);
  for (const Triangle& corners : whole.triangles) {
    const auto first = static_cast<Index>(soup.points.size());
    for (const Index vertex : corners)
      soup.points.push_back(whole.points[vertex] + 0.003 * random.direction());
    soup.triangles.push_back(first % 9 == 0 ? Triangle{first, first + 2, first + 1}
                                            : Triangle{first, first + 1, first + 2});
  }
  const auto solid = repair_solid(soup.mesh());
  CHECK(checked_volume(solid.mesh) == doctest::Approx(volume_of(whole.mesh())).epsilon(0.003));
  CHECK(solid.mesh.file().points.size() == whole.points.size());
  CHECK(solid.filled_holes == 0);
  CHECK(solid.moved > 0.003);
  CHECK(solid.moved <= 0.006);
}

TEST_CASE("repair joins halves of unlike density, across T-junctions and wider gaps") {
  const auto half = [](int resolution, double side) {
    const Mesh cube = make_cube(resolution);
    return remove_selection(
        cube, vertices_where(cube, [&](const Point& p) { return side * p.z < -1e-9; }));
  };
  for (const double gap : {0.0, 0.002, 0.2}) {
    const Mesh upper = moved(half(8, 1), [&](const Point& p) { return p + Point{0, 0, gap}; });
    for (const Mesh& top : {upper, inside_out(upper)}) {
      CAPTURE(gap);
      const Mesh solid = repair_solid(side_by_side(half(6, -1), top)).mesh;
      CHECK(checked_volume(solid) == doctest::Approx(8 + 4 * gap).epsilon(1e-3));
      CHECK(solid.connectivity().components == 1);
    }
  }
}

TEST_CASE("repair closes holes of any width, a flat one flat, and a pipe with rings") {
  const Mesh holed = with_hole(make_sphere(24), {0.6, 0, 0.8}, 0.5);
  const Mesh ball = repair_solid(holed).mesh;
  CHECK(checked_volume(ball) == doctest::Approx(volume_of(make_sphere(24))).epsilon(0.005));
  CHECK(vertices_lost(holed, ball) == 0);

  const Mesh cube = make_cube(8);
  const auto walls = [&](double width, bool has_floor) {
    return moved(remove_selection(cube, vertices_where(cube,
                                                       [&](const Point& p) {
                                                         return std::max(std::abs(p.x),
                                                                         std::abs(p.y)) < 0.99 &&
                                                                (p.z > 0 || !has_floor);
                                                       })),
                 [&](const Point& p) { return Point{width * p.x, width * p.y, p.z}; });
  };
  CHECK(repaired_volume(walls(1, true)) == doctest::Approx(8));
  CHECK(repaired_volume(side_by_side(walls(1, false), inside_out(walls(0.5, false)))) ==
        doctest::Approx(6));
}

TEST_CASE("a cavity that reaches its wall or another cavity stays empty, whatever its faces") {
  for (const int resolution : {1, 5}) {
    const auto with_cavity = [&](const Mesh& body, const Point& low, const Point& high) {
      return side_by_side(body, inside_out(block_between(low, high, resolution)));
    };
    const Mesh block = block_between({}, {10, 10, 10});
    for (const double top : {10.0, 10.01})
      CHECK(repaired_volume(with_cavity(block, {1, 1, 2}, {9, 9, top})) == doctest::Approx(488));
    CHECK(repaired_volume(with_cavity(with_cavity(block, {1, 1, 1}, {5, 5, 5}), {3, 3, 3},
                                      {7, 7, 7})) == doctest::Approx(880));
  }
}

TEST_CASE("the missing floor of a small pocket comes back flat, and a rough base does not bulge") {
  const Mesh pocketed =
      repair_solid(side_by_side(block_between({}, {20, 20, 2}),
                                inside_out(block_between({5, 5, 0.05}, {7, 7, 2}, 6))))
          .mesh;
  Soup soup(pocketed);
  std::erase_if(soup.triangles, [&](const Triangle& corners) {
    return std::ranges::all_of(corners,
                               [&](Index vertex) { return soup.points[vertex].z == 0.05; });
  });
  REQUIRE(soup.triangles.size() < pocketed.face_count());
  CHECK(repaired_volume(soup.mesh()) == doctest::Approx(800 - 4 * 1.95).epsilon(1e-9));

  const Mesh cube = add_noise(make_cube(12), {.sigma = 0.2, .direction = NoiseDirection::random});
  Warnings warnings;
  const Mesh based =
      repair_solid(
          remove_selection(cube, vertices_where(cube, [](const Point& p) { return p.z < -0.75; })),
          {.warn = warnings.sink})
          .mesh;
  CHECK(bounding_box(based).first.z > -0.8);
  CHECK(warnings.text == Has("it closes an opening"));
}

TEST_CASE("a back, its walls and a flat cap get normals of their own") {
  const auto worst_cosine = [](const Mesh& mesh, const internal::SolidOptions& options) {
    internal::MeshFile file = mesh.file();
    for (std::size_t face = 0; face < file.face_count(); ++face) {
      file.normals.values.push_back(
          normalized(internal::area_vector(file.face(face), file.points)));
      file.normals.indices.resize(3 * face + 3, static_cast<Index>(face));
    }
    const Mesh solid = repair_solid(Mesh(std::move(file), internal::Weld::rounded), options).mesh;
    const internal::CornerValues& normals = solid.file().normals;
    double least = 1;
    for (Index corner = 0; corner < 3 * solid.face_count(); ++corner) {
      least =
          std::min(least, dot(normals.values[normals.indices[internal::file_corner(solid, corner)]],
                              face_normals(solid)[corner / 3].as<double>()));
    }
    return least;
  };
  CHECK(worst_cosine(make_plane(4), {.thickness = 0.5}) > 0.9);
  Soup open(make_cube(1));
  open.triangles.resize(10);
  CHECK(worst_cosine(open.mesh(), {}) > 0.999);
}

TEST_CASE("a surface that is riddled with holes is no sheet") {
  const Soup whole(make_sphere(24));
  Soup soup(whole.points, {});
  internal::Random random(2, 0);
  std::ranges::copy_if(whole.triangles, std::back_inserter(soup.triangles),
                       [&](const Triangle&) { return random.uniform() > 0.15; });
  CHECK(repaired_volume(soup.mesh()) == doctest::Approx(volume_of(whole.mesh())).epsilon(0.005));
}

TEST_CASE("an open sheet is refused with its place, unless it gets a thickness") {
  CHECK_THROWS_WITH(
      repair_solid(make_plane(8)),
      doctest::Contains("a border 2.828 wide passes (-1, -1, 0). Give a `thickness`"));
  CHECK_THROWS_WITH(repair_solid(Soup({{0, 0, 0}, {1, 0, 0}, {2, 0, 0}}, {{0, 1, 2}}).mesh()),
                    doctest::Contains("no area"));
  const Mesh slab = repair_solid(make_plane(8), {.thickness = 0.1}).mesh;
  CHECK(checked_volume(slab) == doctest::Approx(0.4));
  CHECK(bounding_box(slab).second.z == 0);

  Warnings warnings;
  repair_solid(make_cube(1), {.thickness = 0.1, .warn = warnings.sink});
  CHECK(warnings.text == Has("`thickness` is not used"));

  // Its bumps are much narrower than the thickness.
  const Mesh rough = add_noise(make_plane(40), {.sigma = 0.2});
  const Mesh plate = repair_solid(rough, {.thickness = 0.3}).mesh;
  CHECK(checked_volume(plate) == doctest::Approx(1.2).epsilon(0.03));
  CHECK(vertices_lost(rough, plate) < 16);
}

TEST_CASE("repair keeps labels and texture coordinates where it cuts, turns and joins") {
  // Each part has its own label, and a chart in which u and v are x and y, shifted by that.
  Soup soup(ball_at({}, 1));
  const std::size_t first = soup.triangles.size();
  soup.add(inside_out(ball_at({0.9, 0.1, 0.2}, 0.8)));
  internal::MeshFile file = soup.mesh().file();
  internal::Attribute labels{.name = "part", .type = internal::ScalarType::int32};
  for (std::size_t face = 0; face < file.face_count(); ++face) {
    labels.push_back(face < first ? 0 : 5);
    for (const Index row : file.face(face)) {
      file.uvs.indices.push_back(static_cast<Index>(file.uvs.values.size()));
      file.uvs.values.push_back({file.points[row].x + labels[face], file.points[row].y, 0});
    }
  }
  file.face_attributes.push_back(labels);
  const Mesh solid = repair_solid(Mesh(std::move(file), internal::Weld::rounded)).mesh;
  const Buffer<double> parts = attribute_values(solid, internal::On::faces, "part");
  const std::vector<internal::FaceUvs> uvs = internal::face_uvs(solid);
  double off = 0;
  for (std::size_t face = 0; face < solid.face_count(); ++face) {
    for (std::size_t k = 0; k < 3; ++k) {
      const Point& p = solid.points()[solid.triangles()[face][k]];
      off = worse(off, norm(uvs[face].value_or(std::array<Point, 3>{})[k] -
                            Point{p.x + parts[face], p.y, 0}));
    }
  }
  CHECK(off < 1e-5);
  CHECK(std::ranges::count(parts, 5) > 0);
  CHECK(solid.connectivity().components == 1);
}

TEST_CASE("repair keeps polygons, and warns of values that differ across a seam") {
  internal::MeshFile file;
  internal::Attribute sides{.name = "side", .type = internal::ScalarType::int32};
  for (const std::array<int, 4> corners : {std::array{0, 1, 3, 2},
                                           {4, 6, 7, 5},
                                           {0, 4, 5, 1},
                                           {2, 3, 7, 6},
                                           {0, 2, 6, 4},
                                           {3, 7, 5, 1}}) {
    for (const int corner : corners) {
      file.corners.push_back(static_cast<Index>(file.points.size()));
      file.points.push_back(Vec3<int>{corner / 4, corner / 2 % 2, corner % 2}.as<double>());
      sides.push_back(static_cast<double>(file.face_count()));
    }
    file.close_face();
  }
  file.vertex_attributes.push_back(sides);
  Warnings warnings;
  const Mesh solid =
      repair_solid(Mesh(std::move(file), internal::Weld::rounded), {.warn = warnings.sink}).mesh;
  CHECK(checked_volume(solid) == doctest::Approx(1));
  CHECK(solid.file().face_count() == 6);
  CHECK(solid.file().points.size() == 8);
  CHECK(warnings.text == Has("differed in side"));
}

TEST_CASE("repair keeps a second pair of texture columns across a seam") {
  internal::MeshFile file;
  const std::array<Point, 4> places{{{0, 0, 0}, {1, 0, 0}, {0, 1, 0}, {0, 0, 1}}};
  for (const Triangle corners : {Triangle{0, 2, 1}, {0, 1, 3}, {1, 2, 3}, {0, 3, 2}}) {
    for (const Index corner : corners) {
      file.corners.push_back(static_cast<Index>(file.points.size()));
      file.points.push_back(places[corner]);
    }
    file.close_face();
  }
  for (const char* name : {"s", "t", "u", "v"}) {
    internal::Attribute column{.name = name, .type = internal::ScalarType::float32};
    for (const Index row : file.corners) column.push_back(row / 16.0);
    file.vertex_attributes.push_back(column);
  }
  Warnings warnings;
  const Mesh solid =
      repair_solid(Mesh(std::move(file), internal::Weld::rounded), {.warn = warnings.sink}).mesh;
  CHECK_FALSE(solid.file().uvs.empty());
  CHECK(solid.file().vertex_attributes.size() == 2);
  CHECK(warnings.text == Has("differed in u, v"));
}

TEST_CASE("clean_scan can end with a repair") {
  Soup soup(with_hole(add_noise(make_sphere(16), {.sigma = 0.05}), {0, 0, 1}, 0.7));
  soup.triangles.push_back(
      {soup.triangles[9][0], soup.triangles[9][1], static_cast<Index>(soup.points.size())});
  soup.points.push_back(1.2 * soup.points[soup.triangles[9][0]]);
  CHECK(run_graph("clean_scan", soup.mesh()).connectivity().border_edges > 0);
  CHECK(checked_volume(run_graph("clean_scan", soup.mesh(), {{"repair", "true"}})) > 3.8);
  const Mesh few = run_graph("clean_scan", soup.mesh(), {{"repair", "true"}, {"faces", "200"}});
  CHECK(checked_volume(few) > 3.7);
  CHECK(few.face_count() == 200);
}

}  // namespace facetflow::test
