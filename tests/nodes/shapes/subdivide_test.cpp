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

TEST_CASE("subdividing beyond the memory is refused before the first level") {
  const std::string message = error_of([] {
    call_node("subdivide",
              {{"mesh", internal::Value::of(make_cube(100))}, {"levels", internal::Value::of(12)}},
              "mesh");
  });
  CHECK(message == Has("a mesh of 2013265920000 faces would need about 329.6 TiB of memory"));
  CHECK(message == Has("lower 'levels'"));
}

TEST_CASE_FIXTURE(Scratch, "so is a shape") {
  for (const std::string shape : {"plane", "cube", "sphere", "part"}) {
    write("g.yaml", "version: 1\nnodes: {m: {type: make_" + shape +
                        ", resolution: 4000}}\noutputs: {out: m}");
    // The sanitizers cannot start under a limit on the address space.
    const auto run = shell(
        "(ulimit -v 2000000; facetflow --version) && ulimit -v 2000000 && facetflow run g.yaml "
        "out=a.ply --threads=1");
    if (run.output.empty()) return;
    CHECK(run.errors == Has("is available; lower the resolution"));
  }
}

}  // namespace facetflow::test
