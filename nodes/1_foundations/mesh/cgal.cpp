#include "facetflow/nodes/mesh/cgal.h"

#include <cmath>

#include "facetflow/nodes/mesh/connectivity.h"

namespace facetflow {
namespace internal {
namespace {

using Halfedge = SurfaceMesh::Halfedge_index;

/// The flat arrays are manifold already, so the links are set directly, without add_face's checks.
struct SharedSurfaceMesh {
  explicit SharedSurfaceMesh(const Connectivity& flat) {
    const Buffer<Index>& edges = flat.derived<Edges>().halfedges;
    mesh.resize(static_cast<Index>(flat.vertex_count()), static_cast<Index>(edges.size()),
                static_cast<Index>(flat.face_count()));
    std::vector<Halfedge> halfedges(flat.opposite.size());
    for (Index edge = 0; edge < edges.size(); ++edge) {
      halfedges[edges[edge]] = Halfedge(2 * edge);
      const Index other = flat.opposite[edges[edge]];
      if (other != no_index) halfedges[other] = Halfedge(2 * edge + 1);
    }
    for (Index halfedge = 0; halfedge < halfedges.size(); ++halfedge) {
      const SurfaceMesh::Face_index face(face_of(halfedge));
      mesh.set_target(halfedges[halfedge], SurfaceMesh::Vertex_index(flat.head(halfedge)));
      mesh.set_next(halfedges[halfedge], halfedges[next_of(halfedge)]);
      mesh.set_face(halfedges[halfedge], face);
      mesh.set_halfedge(face, halfedges[halfedge]);
    }
    for (Index index = 0; index < flat.vertex_count(); ++index) {
      const SurfaceMesh::Vertex_index vertex(index);
      const Halfedge incoming = mesh.opposite(halfedges[flat.fan(index).front()]);
      mesh.point(vertex) = {NAN, NAN, NAN};
      mesh.set_halfedge(vertex, incoming);
      if (!flat.on_border(index)) continue;
      mesh.set_target(incoming, vertex);
      mesh.set_next(incoming, mesh.opposite(halfedges[previous_of(flat.fan(index).back())]));
    }
  }

  /// A point and a halfedge for each vertex, four numbers for each halfedge, and one for each face.
  static void members(const SharedSurfaceMesh& self, Footprint& footprint) {
    const std::size_t numbers = std::size_t{4} * self.mesh.num_halfedges() +
                                self.mesh.num_vertices() + self.mesh.num_faces();
    footprint.add_bytes(numbers * sizeof(Index) + self.mesh.num_vertices() * sizeof(Point));
  }

  SurfaceMesh mesh;
};

void check_source_count(std::size_t expected, std::size_t count) {
  if (expected != count) throw Error("the mesh was not made from this Surface_mesh");
}

}  // namespace

Mesh mesh_of_polygons(MeshFile file) {
  check_points(file.points);
  return {std::move(file), internal::Weld::rounded};
}

std::vector<Index> elements_by_source(const Mesh& mesh, Vertex /*domain*/, std::size_t count) {
  const Buffer<Index>& vertices = mesh.connectivity().numbering->vertices;
  check_source_count(vertices.size(), count);
  return {vertices.begin(), vertices.end()};
}

std::vector<Index> elements_by_source(const Mesh& mesh, Face /*domain*/, std::size_t count) {
  check_source_count(mesh.file().face_count(), count);
  std::vector<Index> faces(count, no_index);
  for (Index face = 0; face < mesh.face_count(); ++face) faces[mesh.source_face(face)] = face;
  return faces;
}

}  // namespace internal

const SurfaceMesh& surface_mesh(const Mesh& mesh) {
  return mesh.connectivity().derived<internal::SharedSurfaceMesh>().mesh;
}

}  // namespace facetflow
