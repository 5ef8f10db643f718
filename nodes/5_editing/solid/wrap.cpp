#include "facetflow/nodes/solid/wrap.h"

#include <CGAL/Exact_predicates_inexact_constructions_kernel.h>
#include <CGAL/Triangulation_3.h>

#include "facetflow/nodes/mesh/canonical.h"
#include "facetflow/nodes/mesh/cgal.h"
#include "facetflow/nodes/numerics/random.h"
#include "facetflow/nodes/solid/contact.h"

namespace facetflow::internal {
namespace {

/// The corners of an octahedron, each a little off so that it is flush with nothing.
std::array<Point, 6> ways_out(Random& random) {
  std::array<Point, 6> ways{{{2, 0, 0}, {-2, 0, 0}, {0, 2, 0}, {0, -2, 0}, {0, 0, 2}, {0, 0, -2}}};
  for (Point& way : ways) way += 0.15 * random.direction();
  return ways;
}

/// It comes from a triangulation, since CGAL 5.5's convex_hull_3 can crash on flat sets.
void add_hull(std::span<const CGAL::Epick::Point_3> points, Index origin, Shell& shell) {
  using Tetrahedra = CGAL::Triangulation_3<CGAL::Epick>;
  const Tetrahedra inside(points.begin(), points.end());
  if (inside.dimension() < 3) return;
  std::vector<Tetrahedra::Cell_handle> outside;
  inside.incident_cells(inside.infinite_vertex(), std::back_inserter(outside));
  const auto corner_of = [&](Tetrahedra::Cell_handle cell, int k) {
    return cell->vertex(Tetrahedra::vertex_triple_index(cell->index(inside.infinite_vertex()), k))
        ->point();
  };
  std::map<CGAL::Epick::Point_3, Index> vertices;
  for (const Tetrahedra::Cell_handle cell : outside) {
    for (int k = 0; k < 3; ++k) vertices.emplace(corner_of(cell, k), 0);
  }
  for (auto& [point, vertex] : vertices)
    vertex = shell.add_point({point.x(), point.y(), point.z()});
  std::vector<Triangle> hull;
  for (const Tetrahedra::Cell_handle cell : outside)
    hull.push_back(
        {vertices[corner_of(cell, 0)], vertices[corner_of(cell, 1)], vertices[corner_of(cell, 2)]});
  for (const Triangle& triangle : in_canonical_order(std::move(hull)))
    shell.add_face(triangle, origin, true);
}

}  // namespace

std::vector<Point> wrap_contacts(Shell& shell, std::span<const FacePair> pairs, double margin,
                                 const Precision& precision) {
  // All that lies in one face of the mesh is flat, so its hull keeps to the surface.
  std::map<Index, std::vector<Point>> places;
  for (const auto& [first, second] : pairs) {
    for (const Point& point : contact_of(shell.corners(first), shell.corners(second)))
      places[std::min(shell.origins[first], shell.origins[second])].push_back(point);
  }
  std::vector<Point> wrapped;
  for (const auto& [origin, points] : places) {
    Random random(0, origin);
    std::vector<CGAL::Epick::Point_3> around;
    for (const Point& way : ways_out(random)) {
      for (const Point& point : points)
        around.push_back(to_cgal<CGAL::Epick>(precision.rounded(point + margin * way)));
    }
    add_hull(around, origin, shell);
    wrapped.push_back(points.front());
  }
  return wrapped;
}

}  // namespace facetflow::internal
