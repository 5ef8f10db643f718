#include <numbers>

#include "facetflow/framework/support/text.h"
#include "facetflow/nodes/mesh/connectivity.h"
#include "facetflow/nodes/mesh/file/triangulate.h"
#include "tests/support/oracles.h"
#include "tests/support/scans.h"

namespace facetflow::test {
namespace {

std::string repairs_of(const Mesh& mesh) {
  return internal::join(describe(mesh.connectivity().repairs), ", ");
}

}  // namespace

TEST_CASE("a mesh leads back to its input's numbering") {
  const Soup soup(add_noise(make_torus(12)));
  Soup shuffled = soup;
  std::ranges::reverse(shuffled.triangles);
  const Mesh mesh = shuffled.mesh();
  CHECK(std::ranges::equal(mesh.source_points(), shuffled.points));
  bool same_corners = true;
  for (Index face = 0; face < mesh.face_count(); ++face) {
    for (std::size_t k = 0; k < 3; ++k) {
      same_corners &= mesh.source_vertex(mesh.triangles()[face][k]) ==
                      shuffled.triangles[mesh.source_face(face)][k];
    }
  }
  CHECK(same_corners);
  CHECK(repairs_of(mesh).empty());
}

TEST_CASE("moving vertices shares the connectivity, so fields carry over; another mesh's do not") {
  const Mesh mesh = make_sphere(8);
  const Mesh larger = moved(mesh, [](const Point& p) { return 2 * p; });
  CHECK(larger.triangles().data() == mesh.triangles().data());
  CHECK(mean_edge_length(larger) == doctest::Approx(2 * mean_edge_length(mesh)));
  CHECK(error_of([&] { vertex_normals(larger, face_normals(mesh)); }) == "(no error)");
  CHECK(error_of([&] { vertex_normals(make_sphere(9), face_normals(mesh)); }) ==
        Has("'normals' was made for another mesh"));
  CHECK(error_of([&] { static_cast<void>(mesh.with_points({})); }) == Has("but has 0"));
}

TEST_CASE("unusable arrays are refused") {
  const std::vector<Point> points{{0, 0, 0}, {1, 0, 0}, {0, 1, 0}};
  CHECK(error_of([&] { static_cast<void>(Soup(points, {{0, 1, 3}}).mesh()); }) ==
        Has("triangle 0 uses point 3"));
  CHECK(error_of([&] { static_cast<void>(Soup(points, {{0, 1, 1}}).mesh()); }) ==
        Has("no face has three distinct"));
  CHECK(error_of([&] { static_cast<void>(Soup({{0, NAN, 0}}, {}).mesh()); }) ==
        Has("vertex 0 is at (0, nan, 0)"));
}

TEST_CASE("face geometry agrees with the plain formulas, wherever the mesh lies") {
  const Mesh near = noisy_part();
  const oracle::Faces expected(near);
  const Mesh far = moved(near, [](const Point& p) { return p + Point{512345, 5412345, 300}; });
  CHECK(largest_difference(face_normals(far), expected.normals) < 1e-6);
  CHECK(mean_centroid_distance(far) == doctest::Approx(expected.spacing).epsilon(1e-6));
  CHECK(face_areas(far)[7] == doctest::Approx(expected.areas[7]).epsilon(1e-6));
  CHECK(norm(face_centroids(near)[7] - expected.centroids[7]) < 1e-15);
}

TEST_CASE("angle-weighted normals at a cube's corners do not depend on its triangulation") {
  const Mesh cube = make_cube(1);
  const VertexVectors by_angle = vertex_normals(cube, face_normals(cube), VertexWeighting::angle);
  const VertexVectors by_area = vertex_normals(cube, face_normals(cube));
  double area_error = 0;
  for (Index vertex = 0; vertex < 8; ++vertex) {
    const Point diagonal = cube.points()[vertex] / std::numbers::sqrt3;
    CHECK(norm(by_angle[vertex].as<double>() - diagonal) < 1e-6);
    area_error += norm(by_area[vertex].as<double>() - diagonal);
  }
  CHECK(area_error > 0.1);
}

TEST_CASE("a triangle soup is welded, and its copies of a vertex move together") {
  const Mesh cube = make_cube(3);
  Soup soup;
  for (const Triangle& triangle : cube.triangles()) {
    const auto first = static_cast<Index>(soup.points.size());
    for (const Index vertex : triangle) soup.points.push_back(cube.points()[vertex]);
    soup.triangles.push_back({first, first + 1, first + 2});
  }
  const Mesh welded = soup.mesh();
  CHECK(welded.vertex_count() == cube.vertex_count());
  CHECK(welded.connectivity().border_edges == 0);
  const Buffer<Point> noisy = add_noise(welded).source_points();
  CHECK(Soup({noisy.begin(), noisy.end()}, soup.triangles).mesh().connectivity().border_edges == 0);
}

TEST_CASE("corners that differ by rounding are joined, and keep their positions until they move") {
  const Mesh part = make_part(8);
  for (const double size : {1e-6, 1.0, 1e4}) {
    const Mesh scaled = moved(part, [&](const Point& p) { return size * (p + Point{3, 0, 0}); });
    Soup soup = loose_faces(scaled, 3e-6 * size);
    // Some copies are exact.
    for (std::size_t i = 0; i < soup.points.size(); i += 2)
      soup.points[i] = scaled.points()[scaled.triangles()[i / 3][i % 3]];
    const Mesh welded = soup.mesh();
    CHECK(welded.vertex_count() == part.vertex_count());
    CHECK(welded.connectivity().border_edges == 0);
    CHECK(std::ranges::equal(welded.source_points(), soup.points));
    const Buffer<Point> noisy = add_noise(welded).source_points();
    const Mesh again = Soup({noisy.begin(), noisy.end()}, soup.triangles).mesh();
    CHECK(again.connectivity().repairs.rounded_vertices == 0);
    CHECK(again.connectivity().border_edges == 0);
  }
}

TEST_CASE("a narrow gap is no rounding, even far from the origin, and nor is a short edge") {
  for (const double east : {0.0, 5e6}) {
    const auto sheet = [&](double z) {
      return moved(make_plane(10), [&](const Point& p) { return p + Point{east, 0, z}; });
    };
    CHECK(joined(sheet(0), sheet(0.01)).connectivity().repairs.rounded_vertices == 0);
  }
  const auto far = [](double z) {
    return moved(make_plane(2), [&](const Point& p) { return p + Point{1000, 0, z}; });
  };
  CHECK(joined(far(0), far(0.015)).connectivity().repairs.rounded_vertices == 0);
  const Mesh pinched = moved(
      make_plane(4), [](const Point& p) { return p == Point{0.5, 1, 0} ? Point{1e-7, 1, 0} : p; });
  CHECK(Soup(pinched).mesh().vertex_count() == pinched.vertex_count());
}

TEST_CASE("a minority of reversed faces is turned over, even if the first is one of them") {
  Soup soup(make_sphere(8));
  const double volume = volume_of(soup.mesh());
  for (std::size_t face = 0; face < soup.triangles.size(); face += 3) {
    std::swap(soup.triangles[face][0], soup.triangles[face][1]);
  }
  CHECK(volume_of(soup.mesh()) == doctest::Approx(volume));
  CHECK(soup.mesh().connectivity().repairs.reoriented_faces == (soup.triangles.size() + 2) / 3);
}

TEST_CASE("defects are counted, and do not open the surface that they sit on") {
  const Mesh mesh = damaged_cube().mesh();
  CHECK(repairs_of(mesh) ==
        "1 unused vertex, 1 degenerate face, 1 duplicate face, 2 non-manifold edges, 3 "
        "non-manifold vertices");
  CHECK(mesh.connectivity().components == 3);
  CHECK(mesh.connectivity().border_edges == 6);  // Those of the fin and the sliver.
  CHECK(std::ranges::equal(mesh.source_points(), damaged_cube().points));
}

TEST_CASE("a Möbius strip is cut open") {
  Soup strip;
  constexpr Index segments = 12;
  for (Index i = 0; i < segments; ++i) {
    const double angle = 2 * std::numbers::pi * i / segments;
    const Point radial{std::cos(angle), std::sin(angle), 0};
    const Point across = 0.2 * (std::cos(angle / 2) * radial + Point{0, 0, std::sin(angle / 2)});
    strip.points.insert(strip.points.end(), {radial + across, radial - across});
    const bool last = i + 1 == segments;
    const Index a = last ? 1 : 2 * i + 2;
    const Index b = last ? 0 : 2 * i + 3;
    strip.triangles.insert(strip.triangles.end(), {{2 * i, 2 * i + 1, b}, {2 * i, b, a}});
  }
  CHECK(strip.mesh().connectivity().border_edges == 2 * segments + 2);
}

TEST_CASE("a concave polygon is triangulated within its outline, from any first corner") {
  const std::vector<Point> points{{0, 0, 0}, {3, 0, 0}, {3, 3, 0}, {2, 3, 0},
                                  {2, 1, 0}, {1, 1, 0}, {1, 3, 0}, {0, 3, 0}};
  std::vector<Index> polygon{0, 1, 2, 3, 4, 5, 6, 7};
  for (std::size_t turn = 0; turn < polygon.size(); ++turn) {
    std::ranges::rotate(polygon, polygon.begin() + 1);
    std::vector<Triangle> triangles;
    internal::triangulate(polygon, points, triangles);
    double area = 0;
    for (const auto& [a, b, c] : triangles) {
      area +=
          norm(internal::area_vector(std::array{polygon[a], polygon[b], polygon[c]}, points)) / 2;
    }
    CHECK(triangles.size() == 6);
    CHECK(area == doctest::Approx(7));
  }
}

TEST_CASE("meshes that share connectivity are stored once, and share it again when loaded") {
  const Mesh mesh = noisy_part();
  const std::vector<Mesh> meshes{mesh, add_noise(mesh)};
  internal::ArchiveWriter writer;
  writer(meshes);
  std::string bytes;
  for (const std::string_view piece : writer.pieces()) bytes += piece;
  std::vector<Mesh> loaded;
  internal::ArchiveReader reader(bytes);
  reader(loaded);
  CHECK(loaded.at(0).triangles().data() == loaded.at(1).triangles().data());
  CHECK(largest_shift(loaded[1], meshes[1]) == 0);
  CHECK(error_of([&] { vertex_normals(loaded[0], face_normals(mesh)); }) == "(no error)");
}

}  // namespace facetflow::test
