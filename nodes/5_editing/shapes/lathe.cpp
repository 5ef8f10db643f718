#include <algorithm>
#include <numbers>
#include <vector>

#include "facetflow/framework/parallel.h"
#include "facetflow/nodes/shapes/resolution.h"

namespace facetflow {
namespace {

using std::numbers::pi;

/// A cross-section of a surface about the z axis.
struct Ring {
  double radius;
  double z;
  double hexagonal = 0;  ///< From 0 for a circle to 1 for a hexagon with `radius` to its corners.
};

/// A curve in the (radius, z) plane, counter-clockwise around the solid, sampled at even steps.
class Profile {
 public:
  Profile(int resolution, const Ring& start) : step_(2.0 / resolution), rings_{start} {
    internal::check_resolution(resolution);
  }

  Profile& line_to(const Ring& end) {
    const Ring start = rings_.back();
    return sample(std::hypot(end.radius - start.radius, end.z - start.z), 1, [&](double t) {
      return Ring{std::lerp(start.radius, end.radius, t), std::lerp(start.z, end.z, t),
                  std::lerp(start.hexagonal, end.hexagonal, t)};
    });
  }

  /// Turns counter-clockwise by `angle` about a centre.
  Profile& arc(double center_radius, double center_z, double angle) {
    const double size =
        std::hypot(rings_.back().radius - center_radius, rings_.back().z - center_z);
    const double start =
        std::atan2(rings_.back().z - center_z, rings_.back().radius - center_radius);
    return sample(size * std::abs(angle), std::abs(angle) / 2, [&](double t) {
      return Ring{center_radius + size * std::cos(start + t * angle),
                  center_z + size * std::sin(start + t * angle)};
    });
  }

  /// The profile either ends on the axis at both ends, or returns to its start.
  [[nodiscard]] Mesh revolve(bool closed) const {
    double faces = 0;
    for (const Ring& ring : rings_) faces += 2 * vertex_count(ring);
    internal::check_room(faces, "lower the resolution");
    std::vector<Point> points;
    std::vector<std::pair<Index, Index>> ranges;  // First vertex and count.
    for (std::size_t i = 0; i < rings_.size() - (closed ? 1 : 0); ++i) {
      const Index count = vertex_count(rings_[i]);
      ranges.emplace_back(static_cast<Index>(points.size()), count);
      for (Index k = 0; k < count; ++k)
        points.push_back(point_on(rings_[i], static_cast<double>(k) / count));
    }
    if (closed) ranges.push_back(ranges.front());
    std::vector<Triangle> triangles;
    for (std::size_t i = 0; i + 1 < ranges.size(); ++i) stitch(ranges[i], ranges[i + 1], triangles);
    return {points, triangles};
  }

 private:
  Profile& sample(double length, double least_steps, const auto& ring_at) {
    const auto steps = static_cast<int>(std::ceil(std::max(length / step_, least_steps)));
    for (int i = 1; i <= steps; ++i) rings_.push_back(ring_at(static_cast<double>(i) / steps));
    return *this;
  }

  /// A multiple of six, so that every ring has a vertex at each corner of the hexagon.
  [[nodiscard]] Index vertex_count(const Ring& ring) const {
    if (ring.radius < 1e-9) return 1;
    return 6 * static_cast<Index>(std::max(1L, std::lround(pi * ring.radius / (3 * step_))));
  }

  static Point point_on(const Ring& ring, double turn) {
    const auto on_circle = [](double sixths) {
      return Point{std::cos(sixths * pi / 3), std::sin(sixths * pi / 3), 0};
    };
    const double corner = std::floor(6 * turn);
    const Point on_hexagon =
        on_circle(corner) + (6 * turn - corner) * (on_circle(corner + 1) - on_circle(corner));
    const Point direction =
        (1 - ring.hexagonal) * on_circle(6 * turn) + ring.hexagonal * on_hexagon;
    return ring.radius * direction + Point{0, 0, ring.z};
  }

  /// Walks around two rings, always advancing on the one whose next edge is centred earlier.
  static void stitch(std::pair<Index, Index> lower, std::pair<Index, Index> upper,
                     std::vector<Triangle>& triangles) {
    check_cancelled();
    const auto at = [](std::pair<Index, Index> ring, Index k) {
      return ring.first + k % ring.second;
    };
    const Index lower_edges = lower.second > 1 ? lower.second : 0;
    const Index upper_edges = upper.second > 1 ? upper.second : 0;
    for (Index i = 0, j = 0; i < lower_edges || j < upper_edges;) {
      const bool lower_first = (2.0 * i + 1) * upper_edges <= (2.0 * j + 1) * lower_edges;
      if (j == upper_edges || (i < lower_edges && lower_first)) {
        triangles.push_back({at(lower, i), at(lower, i + 1), at(upper, j)});
        ++i;
      } else {
        triangles.push_back({at(lower, i), at(upper, j + 1), at(upper, j)});
        ++j;
      }
    }
  }

  double step_;
  std::vector<Ring> rings_;
};

}  // namespace

Mesh make_sphere(int resolution) {
  return Profile(resolution, {0, -1}).arc(0, 0, pi).revolve(false);
}

Mesh make_torus(int resolution) {
  return Profile(resolution, {1, 0}).arc(0.7, 0, 2 * pi).revolve(true);
}

Mesh make_part(int resolution) {
  return Profile(resolution, {0.3, -1})
      .line_to({1.1, -1, 1})
      .line_to({1.1, -0.4, 1})
      .line_to({0.8, -0.4})
      .arc(0.8, -0.2, -pi / 2)
      .line_to({0.6, 0.2})
      .line_to({0.45, 0.2})
      .line_to({0.45, 0.5})
      .line_to({0.65, 0.5})
      .line_to({0.65, 0.82})
      .line_to({0.47, 1})
      .line_to({0.3, 1})
      .line_to({0.3, -1})
      .revolve(true);
}

}  // namespace facetflow
