#pragma once

#include <algorithm>
#include <array>

#include <boost/container/small_vector.hpp>

#include "facetflow/nodes/mesh/box_tree.h"
#include "facetflow/nodes/mesh/nearest.h"

/// Proofs that all of a triangle lies within a distance of a surface. The distance from one
/// triangle is convex, so a convex polygon is near a triangle if its corners are. A polygon that is
/// near no single one is cut until its pieces are.
namespace facetflow::internal {

/// A point of a triangle abc, as a + u (b − a) + v (c − a).
struct Within {
  double u;
  double v;

  auto operator<=>(const Within&) const = default;
};

/// A convex part of a triangle.
using Shard = boost::container::small_vector<Within, 8>;

inline Shard whole_triangle() {
  return {{0, 0}, {1, 0}, {0, 1}};
}

/// Makes any points into the polygon around them.
void take_convex_hull(Shard& points);

/// A triangle that is ready for many questions.
class Target {
 public:
  Target(Index number, const TriangleCorners& corners);

  [[nodiscard]] Index number() const { return number_; }
  /// How far a point lies beyond the upright plane through side `k`.
  [[nodiscard]] double beyond(std::size_t k, const Point& point) const {
    return dot(outward_[k], point - corners_[k]);
  }
  [[nodiscard]] double beyond_any(const Point& point) const {
    return std::max({beyond(0, point), beyond(1, point), beyond(2, point)});
  }
  [[nodiscard]] double squared_distance(const Point& point) const {
    return nearest_in_triangle(point, corners_[0], corners_[1], corners_[2]).squared_distance;
  }
  /// Planes settle most cases, and those of the points at which a shard was cut.
  [[nodiscard]] bool is_near(const Point& point, double distance) const {
    const double outside = beyond_any(point);
    if (outside > distance || std::abs(dot(normal_, point - corners_[0])) > distance) return false;
    return (has_area_ && outside <= 1e-10 * distance) ||
           squared_distance(point) <= distance * distance;
  }

 private:
  Index number_;
  TriangleCorners corners_;
  Point normal_;
  std::array<Point, 3> outward_{};
  bool has_area_;
};

/// Cuts a shard along the line on which a linear function is 0, which is given at its corners.
/// The first half is where it is negative.
std::array<Shard, 2> halves_of(const Shard& shard, std::span<const double> values);

/// Covers shards of `triangle` with targets. `nearest(point)` gives one at or near a point, and
/// `claim(target, shard)` hears of each piece that is near one.
template <class Nearest, class Claim>
class Cover {
 public:
  Cover(const TriangleCorners& triangle, double distance, Nearest nearest, Claim claim)
      : triangle_(triangle), distance_(distance), nearest_(nearest), claim_(claim) {}

  /// It is false if a point is too far, and also if that would take long to rule out.
  bool covers(const Shard& shard, int patience = 100) {
    boost::container::small_vector<Point, 8> points;
    Point center{};
    for (const auto& [u, v] : shard) {
      const Point offset = u * (triangle_[1] - triangle_[0]) + v * (triangle_[2] - triangle_[0]);
      points.push_back(triangle_[0] + offset);
      center += offset;
    }
    center = triangle_[0] + center / static_cast<double>(shard.size());
    const auto is_near = [&](const Target& target, const Point& point) {
      return target.is_near(point, distance_);
    };
    const auto& target = nearest_(center);
    const auto far =
        std::ranges::find_if_not(points, [&](const Point& p) { return is_near(target, p); });
    if (far == points.end()) {
      claim_(target, shard);
      return true;
    }
    if (patience <= 0 || !is_near(target, center)) return false;

    // The cut is along a side of the target, if one parts the far corner from some of the rest.
    boost::container::small_vector<double, 8> values(points.size());
    const auto covers_halves = [&](int left) {
      const auto [first, second] = halves_of(shard, {values.data(), values.size()});
      return covers(second, left) && covers(first, left);
    };
    for (std::size_t k = 0; k < 3; ++k) {
      if (target.beyond(k, *far) <= 0.01 * distance_) continue;
      std::ranges::transform(points, values.begin(),
                             [&](const Point& p) { return target.beyond(k, p); });
      if (std::ranges::min(values) < -0.01 * distance_) return covers_halves(patience - 1);
    }
    if (!is_near(nearest_(*far), *far)) return false;
    std::ranges::transform(points, values.begin(), [&](const Point& p) {
      return dot(*far - center, p - center) - 0.3 * squared_norm(*far - center);
    });
    return covers_halves(patience - 14);
  }

 private:
  TriangleCorners triangle_;
  double distance_;
  Nearest nearest_;
  Claim claim_;
};

/// Tells quickly that a triangle is near a mesh, where the mesh lies over all of it as a height
/// field. Each thread needs its own.
class HeightCheck {
 public:
  explicit HeightCheck(const Mesh& mesh) : mesh_(&mesh), is_seen_(mesh.face_count()) {}

  /// `start` is a face of the mesh over the triangle. False means only that this is no proof.
  bool proves_near(const TriangleCorners& triangle, Index start, double distance);

 private:
  const Mesh* mesh_;
  std::vector<bool> is_seen_;
  std::vector<Index> faces_;
};

}  // namespace facetflow::internal
