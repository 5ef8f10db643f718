#include "facetflow/nodes/mesh/cgal.h"

#include <CGAL/Polygon_mesh_processing/connected_components.h>
#include <CGAL/Polygon_mesh_processing/measure.h>
#include <CGAL/boost/graph/Euler_operations.h>

#include "facetflow/nodes/measure/errors.h"
#include "tests/support/fields.h"

namespace facetflow::test {

namespace pmp = CGAL::Polygon_mesh_processing;

namespace {

using VertexIndex = SurfaceMesh::Vertex_index;

/// A coloured and textured quad, and apart from it a triangle in another group.
constexpr std::string_view two_parts = R"(v 5 0 0 1 0 0
v 6 0 0 1 0 0
v 5 1 0 1 0 0
v 0 0 0 0 0.5 0
v 1 0 0 0 0.5 0
v 1 2 0 0 0.5 0
v 0 2 0 0 0.25 0
vt 0 0
vt 1 0
vt 1 1
vt 0 1
g speck
f 1/1 2/2 3/3
g sheet
f 4/1 5/2 6/3 7/4
)";

}  // namespace

TEST_CASE("a real Surface_mesh has the points and properties, and comes back with all else") {
  const Mesh mesh = mesh_of_file("a.obj", two_parts);
  SurfaceMesh surface = to_surface_mesh(mesh);
  CHECK(pmp::area(surface) == doctest::Approx(2.5));
  CHECK(std::isnan(surface_mesh(mesh).point(VertexIndex(0)).x()));
  CHECK(file_of_mesh(from_surface_mesh(surface, mesh), "b.obj") == two_parts);

  const auto [green, is_new] = surface.add_property_map<VertexIndex, double>("v:green");
  CHECK_FALSE(is_new);
  const auto tall = surface.add_property_map<VertexIndex, bool>("v:tall").first;
  surface.add_property_map<VertexIndex, std::string>("v:note");
  for (const VertexIndex vertex : surface.vertices()) {
    tall[vertex] = surface.point(vertex).y() == 2;
    surface.point(vertex) += {0, 0, green[vertex]};
  }
  Warnings warnings;
  const Mesh changed = from_surface_mesh(surface, mesh, warnings.sink);
  CHECK(changed.owner() == mesh.owner());
  CHECK(warnings.text ==
        "the property map 'v:note' is left out, since no file holds its name or type\n");
  CHECK(file_of_mesh(changed, "b.obj") == Has("v 0 2 0.25 0 0.25 0\n"));
  CHECK(file_of_mesh(changed, "b.ply") == Has("property uchar tall"));
  CHECK(file_of_mesh(changed, "b.ply") == Has("0 2 0.25 0 64 0 1\n"));
}

TEST_CASE("with other faces it keeps order, properties, groups and texture, and names the rest") {
  const Mesh mesh = mesh_of_file("a.obj", two_parts);
  SurfaceMesh surface = to_surface_mesh(mesh);
  pmp::keep_largest_connected_components(surface, 1);
  Warnings warnings;
  const Mesh sheet = from_surface_mesh(surface, mesh, warnings.sink);
  CHECK(file_of_mesh(sheet, "b.obj").starts_with(two_parts.substr(two_parts.find("v 0 0 0"), 66)));
  CHECK(file_of_mesh(sheet, "b.obj") == Has("g sheet\nf "));
  CHECK(warnings.text == "the faces have changed, so these are lost: polygons\n");
  const SurfaceMesh again = to_surface_mesh(sheet);
  const auto uvs = internal::find_map<SurfaceMesh::Halfedge_index, Kernel::Point_2>(again, "h:uv");
  for (const auto corner : again.halfedges()) {
    const auto& point = again.point(again.target(corner));
    CHECK((again.is_border(corner) ||
           (uvs && (*uvs)[corner] == Kernel::Point_2(point.x(), point.y() / 2))));
  }

  const auto center =
      CGAL::Euler::add_center_vertex(surface.halfedge(*surface.faces().begin()), surface);
  surface.point(surface.target(center)) = {0.5, 1, 1};
  CHECK(from_surface_mesh(surface, mesh, warnings.sink).face_count() == 4);
  CHECK(warnings.text ==
        Has("new vertices or faces have no values for 'red', 'green', 'blue', texture"));
}

TEST_CASE("the seams of texture coordinates by vertex survive a change of faces") {
  const Mesh mesh = mesh_of_file(
      "a.off",
      "STOFF\n9 3 0\n0 0 0 0 0\n1 0 0 0 0\n0 1 0 0 0\n1 0 0 1 1\n1 1 0 1 1\n0 1 0 1 1\n"
      "5 0 0 0 0\n6 0 0 0 0\n5 1 0 0 0\n3 0 1 2\n3 3 4 5\n3 6 7 8\n");
  SurfaceMesh surface = to_surface_mesh(mesh);
  pmp::keep_largest_connected_components(surface, 1);
  const std::string text = file_of_mesh(from_surface_mesh(surface, mesh), "b.ply");
  CHECK(text == Has(" 6 0 0 0 0 0 0\n"));
  CHECK(text == Has(" 6 1 1 1 1 1 1\n"));
}

TEST_CASE("a Field goes straight into CGAL's algorithms") {
  const Mesh cube = make_cube(4);
  const Mesh doubled = moved(cube, [](const Point& p) { return 2 * p; });
  CHECK(&surface_mesh(doubled) == &surface_mesh(cube));
  CHECK(pmp::volume(surface_mesh(cube), CGAL::parameters::vertex_point_map(cube.points())) ==
        doctest::Approx(8));
  CHECK(pmp::area(surface_mesh(cube), CGAL::parameters::vertex_point_map(doubled.points())) ==
        doctest::Approx(96));

  // An edge field of the creases cuts the cube into its sides.
  const FaceVectors up = cube.field<Face>(Buffer<Vector>(cube.face_count(), {0, 0, 1}));
  const EdgeScalars creases = edge_errors(cube, face_normals(cube), up);
  std::vector<std::size_t> sides(cube.face_count());
  CHECK(pmp::connected_components(surface_mesh(cube), CGAL::make_property_map(sides),
                                  CGAL::parameters::edge_is_constrained_map(creases)) == 6);
}

TEST_CASE("the Surface_mesh is valid and has the mesh's indices, whatever the input was") {
  for (const Mesh& mesh : {noisy_part(), wheel(20), damaged_cube().mesh()}) {
    const SurfaceMesh& surface = surface_mesh(mesh);
    CHECK(CGAL::is_valid_polygon_mesh(surface));
    CHECK(surface.number_of_edges() == mesh.edge_count());
    CHECK(std::ranges::all_of(surface.faces(), [&](SurfaceMesh::Face_index face) {
      return surface.target(surface.halfedge(face)).idx() == mesh.triangles()[face.idx()][0];
    }));
  }
}

TEST_CASE("results come back as property maps of the caller's own Surface_mesh") {
  SurfaceMesh own;
  const auto removed = own.add_vertex({5, 5, 5});
  const std::array corners{own.add_vertex({0, 0, 0}), own.add_vertex({1, 0, 0}),
                           own.add_vertex({1, 1, 0}), own.add_vertex({0, 1, 0})};
  const auto quad = own.add_face(corners);
  own.remove_vertex(removed);

  own.add_property_map<VertexIndex, CGAL::IO::Color>("v:color", {1, 2, 3});
  own.add_property_map<SurfaceMesh::Face_index, Kernel::Vector_3>("flow", {4, 5, 6});

  const Mesh mesh = from_surface_mesh(own);
  CHECK(file_of_mesh(mesh, "a.ply") == Has("property double flow_z\n"));
  CHECK(file_of_mesh(mesh, "a.ply") == Has("0 1 0 1 2 3\n4 "));
  CHECK(mesh.face_count() == 2);
  CHECK(store_property(own, "f:normal", mesh, face_normals(mesh))[quad] ==
        Kernel::Vector_3(0, 0, 1));
  const Mesh lifted = moved(mesh, [](const Point& p) { return p + Point{0, 0, 2}; });
  store_property(own, "v:point", lifted, lifted.points());
  CHECK(own.point(corners[2]) == Kernel::Point_3(1, 1, 2));
  const Mesh other = make_cube(1);
  CHECK(error_of([&] { store_property(own, "v:point", other, other.points()); }) ==
        Has("not made from this"));
}

}  // namespace facetflow::test
