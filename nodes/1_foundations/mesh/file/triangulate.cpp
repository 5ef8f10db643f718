#include "facetflow/nodes/mesh/file/triangulate.h"

#include <algorithm>
#include <numeric>

namespace facetflow::internal {
namespace {

/// Ear clipping takes cubic time at worst, so larger polygons stay fans.
constexpr std::size_t most_corners_to_clip = 500;

class Polygon {
 public:
  Polygon(std::span<const Index> corners, std::span<const Point> points)
      : corners_(corners), points_(points), normal_(area_vector(corners, points)) {}

  /// Positive if the triangle winds as the polygon does. Rounding does not make a straight corner
  /// count as either.
  [[nodiscard]] int turn(Index a, Index b, Index c) const {
    const double area = dot(cross(at(b) - at(a), at(c) - at(a)), normal_);
    const double tolerance = 1e-7 * squared_norm(normal_);
    return (area > tolerance ? 1 : 0) - (area < -tolerance ? 1 : 0);
  }

  [[nodiscard]] bool is_ear(const Triangle& ear, const std::vector<Index>& others) const {
    const auto [a, b, c] = ear;
    return turn(a, b, c) > 0 && std::ranges::none_of(others, [&](Index p) {
             const bool is_corner =
                 at(p) == at(ear[0]) || at(p) == at(ear[1]) || at(p) == at(ear[2]);
             return !is_corner && turn(ear[0], ear[1], p) >= 0 && turn(ear[1], ear[2], p) >= 0 &&
                    turn(ear[2], ear[0], p) >= 0;
           });
  }

 private:
  [[nodiscard]] const Point& at(Index corner) const { return points_[corners_[corner]]; }

  std::span<const Index> corners_;
  std::span<const Point> points_;
  Point normal_;
};

void clip_ears(const Polygon& polygon, std::size_t size, std::vector<Triangle>& result) {
  std::vector<Index> left(size);
  std::iota(left.begin(), left.end(), 0);
  for (std::size_t at = 0, misses = 0; left.size() >= 3; at %= left.size()) {
    const Triangle ear{left[(at + left.size() - 1) % left.size()], left[at],
                       left[(at + 1) % left.size()]};
    // A polygon that crosses itself may have no ear; then any corner will do.
    if (misses >= left.size() || polygon.is_ear(ear, left)) {
      result.push_back(ear);
      left.erase(left.begin() + static_cast<std::ptrdiff_t>(at));
      misses = 0;
    } else {
      ++at;
      ++misses;
    }
  }
}

}  // namespace

Point area_vector(std::span<const Index> polygon, std::span<const Point> points) {
  Point sum{};
  for (std::size_t i = 2; i < polygon.size(); ++i) {
    const Point& origin = points[polygon[0]];
    sum += cross(points[polygon[i - 1]] - origin, points[polygon[i]] - origin);
  }
  return sum;
}

void triangulate(std::span<const Index> polygon, std::span<const Point> points,
                 std::vector<Triangle>& result) {
  result.clear();
  for (Index i = 2; i < polygon.size(); ++i) result.push_back({0, i - 1, i});
  if (polygon.size() <= 3 || polygon.size() > most_corners_to_clip) return;
  const Polygon shape(polygon, points);
  if (std::ranges::all_of(result,
                          [&](const Triangle& t) { return shape.turn(t[0], t[1], t[2]) > 0; })) {
    return;
  }
  result.clear();
  clip_ears(shape, polygon.size(), result);
}

}  // namespace facetflow::internal
