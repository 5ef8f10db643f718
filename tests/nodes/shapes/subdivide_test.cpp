#include "facetflow/nodes/shapes/subdivide.h"

#include "facetflow/nodes/io/mesh_io.h"
#include "facetflow/nodes/mesh/face_uvs.h"
#include "facetflow/nodes/mesh/file/mesh_file.h"
#include "tests/support/fields.h"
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

TEST_CASE_FIXTURE(Scratch, "subdividing carries colours, texture coordinates, normals and groups") {
  Warnings warnings;
  const Mesh finer =
      subdivide_at_midpoints(read_mesh(write("a.obj",
                                             "v 0 0 0 0 0 0\nv 1 0 0 1 0 0\nv 1 1 0 1 1 0\nv 0 1 0 "
                                             "0 1 0\nvt 0 0\nvt 1 0\nvt 1 1\nvt 0 1\nvn 0 0 1\n"
                                             "g a\nf 1/1/1 2/2/1 3/3/1\ng b\nf 1/1 3/3 4/4\n")),
                             warnings.sink);
  CHECK(warnings.text.empty());
  CHECK(finer.file().normals.indices.at(0) != no_index);
  CHECK(finer.file().normals.indices.at(12) == no_index);
  for (const Point& normal : finer.file().normals.values) CHECK(normal == Point{0, 0, 1});
  CHECK(finer.file().statements.at(1).before_face == 4);
  for (Index face = 0; face < finer.face_count(); ++face) {
    const Index corner = finer.triangles()[face][1];
    CHECK(internal::face_uvs(finer)[face].value_or(std::array<Point, 3>{})[1] ==
          finer.points()[corner]);
    CHECK(finer.file().vertex_attributes.at(0)[finer.source_vertex(corner)] ==
          finer.points()[corner].x);
  }
}

TEST_CASE("a midpoint has the labels of one end, in any spelling, and the mean of quantities") {
  const Mesh mesh = mesh_of_file(
      "a.ply",
      "ply\nformat ascii 1.0\nelement vertex 3\nproperty float x\nproperty float y\n"
      "property float z\nproperty int zone\nproperty float label\nproperty list uchar int tags\n"
      "property float depth\nelement face 1\nproperty list uchar int vertex_indices\nend_header\n"
      "0 0 0 10 1 1 7 1\n2 0 0 20 4 2 8 9 4\n0 2 0 40 9 0 9\n3 1 2 0\n");
  const std::string text = file_of_mesh(subdivide_at_midpoints(mesh), "b.ply");
  CHECK(text == Has("\n1 0 0 10 1 1 7 2.5\n"));
  CHECK(text == Has("\n0 1 0 10 1 1 7 5\n"));
  CHECK(text == Has("\n1 1 0 20 4 2 8 9 6.5\n"));
}

TEST_CASE("subdividing closes a seam of copied vertices, keeps its texture and names the rest") {
  // Two triangles, with u = x on one and u = x + 5 on the other.
  const Mesh mesh = mesh_of_file(
      "a.ply",
      "ply\nformat ascii 1.0\nelement vertex 6\nproperty float x\nproperty float y\n"
      "property float z\nproperty float s\nproperty float t\nproperty int zone\nelement face 2\n"
      "property list uchar int vertex_indices\nend_header\n0 0 0 0 0 1\n1 0 0 1 0 1\n0 1 0 0 1 1\n"
      "1 0 0 6 0 2\n1 1 0 6 1 2\n0 1 0 5 1 2\n3 0 1 2\n3 3 4 5\n");
  Warnings warnings;
  const Mesh finer = subdivide_at_midpoints(mesh, warnings.sink);
  CHECK(warnings.text == "subdividing drops the seams of 'zone'\n");
  CHECK(finer.vertex_count() == 9);
  CHECK(finer.file().points.size() == 11);
  const std::vector<internal::FaceUvs> uvs = internal::face_uvs(finer);
  for (Index face = 0; face < finer.face_count(); ++face) {
    const Point offset{finer.source_face(face) < 4 ? 0.0 : 5.0, 0, 0};
    for (std::size_t k = 0; k < 3; ++k) {
      CHECK(uvs.at(face).value_or(std::array<Point, 3>{})[k] ==
            finer.points()[finer.triangles()[face][k]] + offset);
    }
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
