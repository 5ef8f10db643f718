#include <algorithm>
#include <optional>

#include <CGAL/Exact_predicates_inexact_constructions_kernel.h>

#include "facetflow/nodes/limits/crossings.h"

namespace facetflow::internal {
namespace {

/// 1 if a, b and c run counter-clockwise seen from d, -1 if clockwise, and 0 if d is in their
/// plane.
int side_of(const Point& a, const Point& b, const Point& c, const Point& d) {
  const auto exact = [](const Point& p) { return CGAL::Epick::Point_3(p.x, p.y, p.z); };
  // Neighbours share corners, and it takes the predicate longest to be sure of a zero.
  if (d == a || d == b || d == c || c == a || c == b) return 0;
  return CGAL::orientation(exact(a), exact(b), exact(c), exact(d));
}

/// A corner that is alone on its side of a plane.
struct LoneCorner {
  std::size_t index;
  int side;
};

/// Nothing unless the triangle has corners on both sides.
std::optional<LoneCorner> lone_corner(const TriangleCorners& triangle,
                                      const TriangleCorners& plane) {
  std::array<int, 3> sides{};
  for (std::size_t k = 0; k < 3; ++k) sides[k] = side_of(plane[0], plane[1], plane[2], triangle[k]);
  const auto above = std::ranges::count(sides, 1);
  if (above == 0 || std::ranges::count(sides, -1) == 0) return std::nullopt;
  const int side = above == 1 ? 1 : -1;
  return LoneCorner{static_cast<std::size_t>(std::ranges::find(sides, side) - sides.begin()), side};
}

/// From its lone corner on, and wound so that the other triangle's lone corner is above it.
TriangleCorners in_order(const TriangleCorners& triangle, LoneCorner own, LoneCorner other) {
  const std::size_t turn = other.side > 0 ? 1 : 2;
  return {triangle[own.index], triangle[(own.index + turn) % 3],
          triangle[(own.index + 2 * turn) % 3]};
}

}  // namespace

// Each triangle covers an interval of the line in which their planes meet, and two more signs tell
// whether those overlap (Guigue and Devillers 2003). CGAL::do_intersect would count touching too.
bool cut_each_other(const TriangleCorners& first, const TriangleCorners& second) {
  const auto of_first = lone_corner(first, second);
  if (!of_first) return false;
  const auto of_second = lone_corner(second, first);
  if (!of_second) return false;
  const auto [p1, q1, r1] = in_order(first, *of_first, *of_second);
  const auto [p2, q2, r2] = in_order(second, *of_second, *of_first);
  return side_of(p1, q1, p2, q2) < 0 && side_of(p1, r1, r2, p2) < 0;
}

}  // namespace facetflow::internal
