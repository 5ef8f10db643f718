#include "facetflow/nodes/select/edges.h"

#include <numbers>

#include "facetflow/nodes/mesh/geometry.h"
#include "facetflow/nodes/mesh/triangle.h"
#include "facetflow/nodes/numerics/tabulate.h"

namespace facetflow {
namespace {

/// `holds` is asked about one halfedge of each edge.
EdgeSelection edges_where(const Mesh& mesh, const auto& holds) {
  const Buffer<Index>& halfedges = mesh.connectivity().derived<internal::Edges>().halfedges;
  return mesh.field<Edge>(internal::tabulate(halfedges.size(), [&](std::size_t edge) {
    return static_cast<std::uint8_t>(holds(halfedges[edge]));
  }));
}

}  // namespace

EdgeSelection select_sharp_edges(const Mesh& mesh, double angle) {
  const FaceVectors normals = face_normals(mesh);
  return edges_where(mesh, [&](Index halfedge) {
    return dihedral_angle(mesh.connectivity(), normals.values(), halfedge) >
           angle * std::numbers::pi / 180;
  });
}

EdgeSelection edges_between(const Mesh& mesh, const Selection& selection) {
  mesh.check_owns(selection, "selection");
  const internal::Connectivity& connectivity = mesh.connectivity();
  return edges_where(mesh, [&](Index halfedge) {
    return selection[connectivity.tail(halfedge)] != 0 &&
           selection[connectivity.head(halfedge)] != 0;
  });
}

Selection edge_ends(const Mesh& mesh, const EdgeSelection& edges) {
  mesh.check_owns(edges, "edges");
  const internal::Connectivity& connectivity = mesh.connectivity();
  const Buffer<Index>& halfedges = connectivity.derived<internal::Edges>().halfedges;
  Buffer<std::uint8_t> ends(mesh.vertex_count(), 0);
  for (std::size_t edge = 0; edge < edges.size(); ++edge) {
    if (edges[edge] == 0) continue;
    ends[connectivity.tail(halfedges[edge])] = ends[connectivity.head(halfedges[edge])] = 1;
  }
  return mesh.field<Vertex>(std::move(ends));
}

}  // namespace facetflow
