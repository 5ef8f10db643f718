#include <algorithm>
#include <optional>

#include <CGAL/Exact_predicates_inexact_constructions_kernel.h>

#include "facetflow/nodes/limits/crossings.h"

namespace facetflow::internal {
namespace {

CGAL::Epick::Point_3 exact_point(const Point& p) {
  return {p.x, p.y, p.z};
}

/// 1 if a, b and c run counter-clockwise seen from d, -1 if clockwise, and 0 if d is in their
/// plane.
int side_of(const Point& a, const Point& b, const Point& c, const Point& d) {
  // Neighbours share corners, and it takes the predicate longest to be sure of a zero.
  if (d == a || d == b || d == c || c == a || c == b) return 0;
  return CGAL::orientation(exact_point(a), exact_point(b), exact_point(c), exact_point(d));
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

bool are_coplanar(const TriangleCorners& first, const TriangleCorners& second) {
  return std::ranges::all_of(second, [&](const Point& point) {
    return side_of(first[0], first[1], first[2], point) == 0;
  });
}

bool has_area(const TriangleCorners& corners) {
  const auto& [a, b, c] = corners;
  return !CGAL::collinear(exact_point(a), exact_point(b), exact_point(c));
}

bool meet_each_other(const TriangleCorners& first, const TriangleCorners& second) {
  if (!has_area(first) || !has_area(second)) return false;
  // Shared corners come first.
  TriangleCorners a = first;
  TriangleCorners b = second;
  std::size_t shared = 0;
  for (std::size_t k = 0; k < 3; ++k) {
    auto* const twin = std::find(b.begin() + shared, b.end(), a[k]);
    if (twin == b.end()) continue;
    std::swap(*twin, b[shared]);
    std::swap(a[k], a[shared++]);
  }
  if (shared == 3) return true;
  if (shared == 2) {
    return side_of(a[0], a[1], a[2], b[2]) == 0 &&
           CGAL::coplanar_orientation(exact_point(a[0]), exact_point(a[1]), exact_point(a[2]),
                                      exact_point(b[2])) == CGAL::POSITIVE;
  }
  const auto whole = [](const TriangleCorners& t) {
    return CGAL::Epick::Triangle_3(exact_point(t[0]), exact_point(t[1]), exact_point(t[2]));
  };
  if (shared == 0) return CGAL::do_intersect(whole(a), whole(b));
  const auto far_side = [](const TriangleCorners& t) {
    return CGAL::Epick::Segment_3(exact_point(t[1]), exact_point(t[2]));
  };
  return CGAL::do_intersect(whole(a), far_side(b)) || CGAL::do_intersect(whole(b), far_side(a));
}

}  // namespace facetflow::internal
