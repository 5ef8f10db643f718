#include "facetflow/nodes/solid/rays.h"

#include "facetflow/nodes/solid/exact.h"

namespace facetflow::internal {
namespace {

using Seen = ExactKernel::Point_2;

/// On which side of the line from a to b the point lies, once it is moved by (ε, ε²).
int side_with_nudge(const Seen& a, const Seen& b, const Seen& point) {
  if (const int side = CGAL::orientation(a, b, point); side != 0) return side;
  const int falls = CGAL::compare_y(a, b);
  return falls != 0 ? falls : int{CGAL::compare_x(b, a)};
}

}  // namespace

std::vector<Rays::Hit> Rays::hits(const ExactStart& start, int axis) const {
  const Point near = roughly(start.point);
  const Point margin = 0x1p-48 * Point{std::abs(near.x), std::abs(near.y), std::abs(near.z)};
  Point far = near;
  far.*std::array{&Point::x, &Point::y, &Point::z}.at(static_cast<std::size_t>(axis)) = INFINITY;
  std::vector<Index> faces;
  tree_.collect(tree_.box_around({near - margin, near + margin, far}), faces);

  const Seen seen = seen_along(axis, start.point);
  std::vector<Hit> found;
  for (const Index face : faces) {
    const auto corner = [&](std::size_t k) { return exactly(points_[triangles_[face][k]]); };
    const std::array corners{corner(0), corner(1), corner(2)};
    const auto side = [&](std::size_t k) {
      return side_with_nudge(seen_along(axis, corners[k]), seen_along(axis, corners[(k + 1) % 3]),
                             seen);
    };
    const int sign = side(0);
    if (sign == 0 || side(1) != sign || side(2) != sign) continue;
    const int height = CGAL::orientation(corners[0], corners[1], corners[2], start.point);
    if (height != sign) found.push_back({face, sign, height == 0});
  }
  return found;
}

std::vector<Rays::Hit> Rays::hits(const Point& start, int axis) const {
  return hits(ExactStart{exactly(start)}, axis);
}

}  // namespace facetflow::internal
