#include "facetflow/nodes/shapes/subdivide.h"

#include "facetflow/nodes/io/mesh_io.h"
#include "facetflow/nodes/mesh/face_uvs.h"
#include "facetflow/nodes/mesh/file/mesh_file.h"
#include "tests/support/meshes.h"

namespace facetflow::test {

TEST_CASE("subdividing quarters the faces, and keeps the shape and the first vertices") {
  const Mesh mesh = add_noise(make_torus(8));
  const Mesh finer = subdivide_at_midpoints(mesh);
  CHECK(finer.face_count() == 4 * mesh.face_count());
  CHECK(finer.vertex_count() == mesh.vertex_count() + mesh.edge_count());
  CHECK(volume_of(finer) == doctest::Approx(volume_of(mesh)));
  CHECK(finer.source_points()[5] == mesh.source_points()[5]);
}

TEST_CASE_FIXTURE(
    Scratch,
    "subdividing carries colours, texture coordinates and groups, and names what it drops") {
  Warnings warnings;
  const Mesh finer =
      subdivide_at_midpoints(read_mesh(write("a.obj",
                                             "v 0 0 0 0 0 0\nv 1 0 0 1 0 0\nv 1 1 0 1 1 0\nv 0 1 0 "
                                             "0 1 0\nvt 0 0\nvt 1 0\nvt 1 1\nvt 0 1\nvn 0 0 1\n"
                                             "g a\nf 1/1/1 2/2/1 3/3/1\ng b\nf 1/1 3/3 4/4\n")),
                             warnings.sink);
  CHECK(warnings.text == "subdividing drops stored normals\n");
  CHECK(finer.file().statements.at(1).before_face == 4);
  for (Index face = 0; face < finer.face_count(); ++face) {
    const Index corner = finer.triangles()[face][1];
    CHECK(internal::face_uvs(finer)[face].value_or(std::array<Point, 3>{})[1] ==
          finer.points()[corner]);
    CHECK(finer.file().vertex_attributes.at(0)[finer.source_vertex(corner)] ==
          finer.points()[corner].x);
  }
}

}  // namespace facetflow::test
