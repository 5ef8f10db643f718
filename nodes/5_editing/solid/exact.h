#pragma once

#include <CGAL/Simple_cartesian.h>
// The others need that first.
#include <CGAL/Gmpq.h>
#include <CGAL/Lazy_exact_nt.h>
#include <CGAL/Lazy_kernel.h>

#include "facetflow/nodes/mesh/box_tree.h"

/// Points where faces cut each other, as the fractions that they are.
namespace facetflow::internal {

/// CGAL's Epeck with GMP's fractions, whichever numbers CGAL was set up with. Its others are never
/// reduced, and grow too long where many faces cut each other.
using ExactKernel = CGAL::Lazy_kernel<CGAL::Simple_cartesian<CGAL::Gmpq>>;
using ExactPoint = ExactKernel::Point_3;

/// That of a ray. Unlike CGAL's type, it can be declared without CGAL's headers.
struct ExactStart {
  ExactPoint point;
};

inline ExactPoint exactly(const Point& point) {
  return {point.x, point.y, point.z};
}

/// To the last bit or two.
inline Point roughly(const ExactPoint& point) {
  const auto coordinate = [&](int axis) {
    const auto bounds = point.approx()[axis];
    return bounds.sup() - bounds.inf() <= 0x1p-51 * std::abs(bounds.sup())
               ? bounds.inf()
               : CGAL::to_double(point.exact()[axis]);
  };
  return {coordinate(0), coordinate(1), coordinate(2)};
}

/// Seen from far out on an axis.
inline ExactKernel::Point_2 seen_along(int axis, const ExactPoint& point) {
  return {point[(axis + 1) % 3], point[(axis + 2) % 3]};
}

/// An axis along which a triangle with area is seen wide, and 1 if that shows its front, or -1.
inline std::pair<int, int> best_view_of(const TriangleCorners& corners) {
  const auto& [a, b, c] = corners;
  const Point normal = cross(b - a, c - a);
  const std::array sizes{std::abs(normal.x), std::abs(normal.y), std::abs(normal.z)};
  auto axis = static_cast<int>(std::ranges::max_element(sizes) - sizes.begin());
  // The normal of a sliver can be all rounding.
  for (int tries = 1;; ++tries, axis = (axis + 1) % 3) {
    const int sign = CGAL::orientation(seen_along(axis, exactly(a)), seen_along(axis, exactly(b)),
                                       seen_along(axis, exactly(c)));
    if (sign != 0 || tries == 3) return {axis, sign};
  }
}

}  // namespace facetflow::internal
