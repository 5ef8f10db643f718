#include <numeric>

#include <CGAL/Polygon_mesh_processing/remesh.h>
#include <CGAL/Surface_mesh_simplification/Policies/Edge_collapse/Bounded_normal_change_placement.h>
#include <CGAL/Surface_mesh_simplification/Policies/Edge_collapse/Edge_length_cost.h>
#include <CGAL/Surface_mesh_simplification/Policies/Edge_collapse/Midpoint_placement.h>
#include <CGAL/Surface_mesh_simplification/edge_collapse.h>

#include "facetflow/nodes/mesh/cgal.h"
#include "facetflow/nodes/mesh/geometry.h"
#include "tools/train/sculpt.h"

namespace facetflow::train {

namespace {

namespace simplification = CGAL::Surface_mesh_simplification;

SurfaceMesh editable(const Mesh& mesh) {
  SurfaceMesh surface = surface_mesh(mesh);
  for (const auto vertex : surface.vertices()) surface.point(vertex) = get(mesh.points(), vertex);
  return surface;
}

template <class Cost, class Placement>
Mesh collapsed(const Mesh& mesh, double faces) {
  SurfaceMesh surface = editable(mesh);
  // CGAL's own predicate for this has different names in versions 5.5 and 6.
  const auto stop = [edges = static_cast<std::size_t>(1.5 * faces)](
                        const auto& /*cost*/, const auto& /*edge*/, std::size_t /*at_first*/,
                        std::size_t left) { return left < edges; };
  simplification::edge_collapse(surface, stop,
                                CGAL::parameters::get_cost(Cost()).get_placement(
                                    simplification::Bounded_normal_change_placement<Placement>()));
  surface.collect_garbage();
  return from_surface_mesh(surface);
}

}  // namespace

Mesh decimated(const Mesh& mesh, double faces) {
  return collapsed<simplification::LindstromTurk_cost<SurfaceMesh>,
                   simplification::LindstromTurk_placement<SurfaceMesh>>(mesh, faces);
}

Mesh thinned(const Mesh& mesh, double faces) {
  return collapsed<simplification::Edge_length_cost<SurfaceMesh>,
                   simplification::Midpoint_placement<SurfaceMesh>>(mesh, faces);
}

Mesh remeshed(const Mesh& mesh, double faces, bool keep_edges) {
  SurfaceMesh surface = editable(mesh);
  const FaceVectors normals = face_normals(mesh);
  auto sharp = surface.add_property_map<CGAL::SM_Edge_index, bool>("e:sharp", false).first;
  for (const auto edge : surface.edges()) {
    if (!keep_edges || surface.is_border(edge)) continue;
    const auto normal = [&](unsigned side) {
      return normals[surface.face(surface.halfedge(edge, side))];
    };
    sharp[edge] = dot(normal(0), normal(1)) < 0.9F;
  }
  const FaceScalars areas = face_areas(mesh);
  const double face_area = std::reduce(areas.begin(), areas.end()) / faces;
  CGAL::Polygon_mesh_processing::isotropic_remeshing(
      surface.faces(), std::sqrt(face_area * 4 / std::numbers::sqrt3), surface,
      CGAL::parameters::edge_is_constrained_map(sharp).number_of_iterations(3).relax_constraints(
          true));
  surface.collect_garbage();
  return from_surface_mesh(surface);
}

}  // namespace facetflow::train
