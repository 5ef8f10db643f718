#define CGAL_HOLE_FILLING_DO_NOT_USE_CDT2

#include <CGAL/Exact_predicates_inexact_constructions_kernel.h>
#include <CGAL/Polygon_mesh_processing/refine.h>
#include <CGAL/Polygon_mesh_processing/triangulate_hole.h>

#include "facetflow/framework/parallel.h"
#include "facetflow/nodes/mesh/cgal.h"
#include "facetflow/nodes/remesh/holes/plug.h"

namespace facetflow::internal {
namespace {

namespace pmp = CGAL::Polygon_mesh_processing;

struct StoppableSearch : pmp::Hole_filling::Default_visitor {
  static void quadratic_step() { check_cancelled(); }
  static void cubic_step() { check_cancelled(); }
};

std::vector<CGAL::Triple<int, int, int>> least_bent_triangles(std::span<const Point> rim,
                                                              std::span<const Point> beyond) {
  // Trying all triangles takes the cube of the rim's size, and those of its Delaunay tetrahedra
  // about the square. Only the first is sure to find a way.
  constexpr std::size_t always_all = 24;
  constexpr std::size_t at_most_all = 250;
  const auto exact = [](std::span<const Point> points) {
    std::vector<CGAL::Epick::Point_3> result;
    for (const Point& point : points) result.push_back(to_cgal<CGAL::Epick>(point));
    return result;
  };
  std::vector<CGAL::Triple<int, int, int>> triangles;
  StoppableSearch visitor;
  pmp::triangulate_hole_polyline(
      exact(rim), exact(beyond), std::back_inserter(triangles),
      CGAL::parameters::use_delaunay_triangulation(rim.size() > always_all)
          .do_not_use_cubic_algorithm(rim.size() > at_most_all)
          .visitor(std::ref(visitor)));
  return triangles;
}

void split_in_two(SurfaceMesh::Halfedge_index halfedge, SurfaceMesh& surface) {
  const auto middle = CGAL::midpoint(surface.point(surface.source(halfedge)),
                                     surface.point(surface.target(halfedge)));
  const auto first_half = CGAL::Euler::split_edge(halfedge, surface);
  surface.point(surface.target(first_half)) = middle;
  for (const auto arriving : {first_half, surface.opposite(halfedge)})
    CGAL::Euler::split_face(arriving, surface.next(surface.next(arriving)), surface);
}

}  // namespace

Plug span_rim(std::span<const Point> rim, std::span<const Point> beyond,
              const std::function<bool(Index, Index)>& are_joined) {
  using V = SurfaceMesh::Vertex_index;
  const auto triangles = least_bent_triangles(rim, beyond);
  if (triangles.size() + 2 != rim.size()) return {};
  SurfaceMesh surface;
  for (const Point& point : rim) surface.add_vertex(to_cgal(point));
  std::vector<SurfaceMesh::Face_index> faces;
  for (const auto& [a, b, c] : triangles) {
    faces.push_back(surface.add_face(V(static_cast<Index>(a)), V(static_cast<Index>(b)),
                                     V(static_cast<Index>(c))));
    if (!faces.back().is_valid()) return {};
  }
  pmp::refine(surface, faces, CGAL::Emptyset_iterator(), CGAL::Emptyset_iterator());
  for (Index edge = 0; edge < surface.num_edges(); ++edge) {
    const auto halfedge = surface.halfedge(SurfaceMesh::Edge_index(edge));
    const Index tail = surface.source(halfedge);
    const Index head = surface.target(halfedge);
    if (std::max(tail, head) < rim.size() && !surface.is_border(surface.edge(halfedge)) &&
        are_joined(tail, head))
      split_in_two(halfedge, surface);
  }

  Plug plug{.rim_size = rim.size()};
  for (const V vertex : surface.vertices()) plug.points.push_back(from_cgal(surface.point(vertex)));
  for (const auto face : surface.faces()) {
    const auto side = surface.halfedge(face);
    plug.triangles.push_back(
        {surface.source(side), surface.target(side), surface.target(surface.next(side))});
  }
  return plug;
}

}  // namespace facetflow::internal
