#include "facetflow/nodes/solid/wrap.h"

#include <CGAL/Exact_predicates_inexact_constructions_kernel.h>
#include <CGAL/convex_hull_3.h>
#include <boost/pending/disjoint_sets.hpp>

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

}  // namespace

std::vector<Point> wrap_contacts(Shell& shell, std::span<const FacePair> pairs, double margin,
                                 const Precision& precision) {
  boost::disjoint_sets_with_storage<> groups(shell.triangles.size());
  for (const auto& [first, second] : pairs) groups.union_set(first, second);
  std::map<std::size_t, std::vector<Point>> places;  // By one of their faces.
  for (const auto& [first, second] : pairs) {
    for (const Point& point : contact_of(shell.corners(first), shell.corners(second)))
      places[groups.find_set(first)].push_back(point);
  }
  std::vector<Point> wrapped;
  for (const auto& [face, points] : places) {
    Random random(0, face);
    std::vector<CGAL::Epick::Point_3> around;
    for (const Point& way : ways_out(random)) {
      for (const Point& point : points)
        around.push_back(to_cgal<CGAL::Epick>(precision.rounded(point + margin * way)));
    }
    std::vector<CGAL::Epick::Point_3> corners;
    std::vector<std::array<std::size_t, 3>> hull;
    CGAL::convex_hull_3(around.begin(), around.end(), corners, hull);
    const auto first = static_cast<Index>(shell.points.size());
    for (const auto& corner : corners) shell.add_point({corner.x(), corner.y(), corner.z()});
    const auto vertex = [&](std::size_t corner) { return first + static_cast<Index>(corner); };
    const Index origin = shell.origins[face];
    for (const auto& [a, b, c] : hull)
      shell.add_face({vertex(a), vertex(b), vertex(c)}, origin, true);
    wrapped.push_back(points.front());
  }
  return wrapped;
}

}  // namespace facetflow::internal
