#include "facetflow/nodes/remesh/edit/cover.h"

#include "facetflow/nodes/mesh/connectivity.h"
#include "facetflow/nodes/mesh/face_geometry.h"

namespace facetflow::internal {
namespace {

/// Twice the area of a triangle, by x and y alone.
double turn_of(const Point& a, const Point& b, const Point& c) {
  return (b.x - a.x) * (c.y - a.y) - (b.y - a.y) * (c.x - a.x);
}

/// The stretch of a segment that lies over the inside of the triangle (0, 0), (1, 0), (0, 1), as
/// shares of its length. It is empty if they are in the wrong order.
std::pair<double, double> stretch_inside(const Point& a, const Point& b) {
  constexpr double margin = 1e-9;
  std::pair stretch{0.0, 1.0};
  for (const auto& [from, to] : {std::pair(a.x - margin, b.x - margin),
                                 {a.y - margin, b.y - margin},
                                 {1 - margin - a.x - a.y, 1 - margin - b.x - b.y}}) {
    if (from <= 0 && to <= 0) return {1, 0};
    if (from < 0) stretch.first = std::max(stretch.first, from / (from - to));
    if (to < 0) stretch.second = std::min(stretch.second, from / (from - to));
  }
  return stretch;
}

/// The height of a face over a point, or NaN if it is not over it.
double height_over(const TriangleCorners& face, const Point& point) {
  const auto& [a, b, c] = face;
  const Point weights =
      Point{turn_of(point, b, c), turn_of(a, point, c), turn_of(a, b, point)} / turn_of(a, b, c);
  return std::min({weights.x, weights.y, weights.z}) >= -1e-6 ? dot(weights, Point{a.z, b.z, c.z})
                                                              : NAN;
}

bool is_high_over_corner(const TriangleCorners& face, double distance) {
  if (std::ranges::all_of(face, [&](const Point& p) { return std::abs(p.z) <= distance; }))
    return false;
  return std::ranges::any_of(
      std::array{Point{}, Point{1, 0, 0}, Point{0, 1, 0}},
      [&](const Point& corner) { return std::abs(height_over(face, corner)) > distance; });
}

}  // namespace

// Andrew's monotone chain. CGAL's hull would keep points that rounding has put just off a side, and
// those would pile up.
void take_convex_hull(Shard& points) {
  std::ranges::sort(std::span(points.data(), points.size()));
  Shard hull;
  for (int half = 0; half < 2; ++half) {
    const std::size_t first = hull.size();
    for (const Within& c : points) {
      while (hull.size() >= first + 2) {
        const Within& a = hull[hull.size() - 2];
        const Within& b = hull.back();
        const double turn = (b.u - a.u) * (c.v - a.v) - (b.v - a.v) * (c.u - a.u);
        const bool is_between = (b.u - a.u) * (c.u - b.u) + (b.v - a.v) * (c.v - b.v) >= -1e-20;
        if (turn > (is_between ? 1e-12 * (std::abs(c.u - a.u) + std::abs(c.v - a.v)) : 0)) break;
        hull.pop_back();
      }
      hull.push_back(c);
    }
    hull.pop_back();
    std::ranges::reverse(std::span(points.data(), points.size()));
  }
  points = hull;
}

Target::Target(Index number, const TriangleCorners& corners) : number_(number), corners_(corners) {
  double area = 0;
  normal_ = unit_normal(corners[1] - corners[0], corners[2] - corners[0], area);
  has_area_ =
      area > 1e-6 * (squared_norm(corners[1] - corners[0]) + squared_norm(corners[2] - corners[0]));
  for (std::size_t k = 0; k < 3; ++k)
    outward_[k] = normalized(cross(corners[(k + 1) % 3] - corners[k], normal_));
}

std::array<Shard, 2> halves_of(const Shard& shard, std::span<const double> values) {
  std::array<Shard, 2> halves;
  for (std::size_t i = 0; i < shard.size(); ++i) {
    const std::size_t j = i + 1 < shard.size() ? i + 1 : 0;
    halves[values[i] < 0 ? 0 : 1].push_back(shard[i]);
    if ((values[i] < 0) == (values[j] < 0)) continue;
    const double share = values[i] / (values[i] - values[j]);
    for (Shard& half : halves) {
      half.push_back({shard[i].u + share * (shard[j].u - shard[i].u),
                      shard[i].v + share * (shard[j].v - shard[i].v)});
    }
  }
  return halves;
}

// It spreads over the faces that lie over the triangle. If they all face one way and no border is
// among them, they cover it. Their heights are greatest where their sides end or leave the
// triangle, or over its corners.
bool HeightCheck::proves_near(const TriangleCorners& triangle, Index start, double distance) {
  const Connectivity& connectivity = mesh_->connectivity();
  const Point ab = triangle[1] - triangle[0];
  const Point ac = triangle[2] - triangle[0];
  double area = 0;
  const Point normal = unit_normal(ab, ac, area);
  if (normal == Point{}) return false;
  const Point to_u = cross(ac, normal) / area;
  const Point to_v = cross(normal, ab) / area;
  const auto is_high = [&](double height) { return std::abs(height) > distance; };
  bool is_over = false;
  const auto is_low = [&](Index face) {
    TriangleCorners seen = corners_of(connectivity.triangles[face], mesh_->points().values());
    for (Point& p : seen)
      p = {dot(to_u, p - triangle[0]), dot(to_v, p - triangle[0]), dot(normal, p - triangle[0])};
    if (!(turn_of(seen[0], seen[1], seen[2]) > 0)) return false;
    is_over = is_over || !std::isnan(height_over(seen, {1.0 / 3, 1.0 / 3, 0}));
    if (is_high_over_corner(seen, distance)) return false;
    for (Index k = 0; k < 3; ++k) {
      const Point& a = seen[k];
      const Point& b = seen[(k + 1) % 3];
      const auto [from, to] = stretch_inside(a, b);
      if (from >= to) continue;
      const Index other = connectivity.opposite[3 * face + k];
      if (other == no_index || is_high(a.z + from * (b.z - a.z)) || is_high(a.z + to * (b.z - a.z)))
        return false;
      if (!is_seen_[face_of(other)]) is_seen_[faces_.emplace_back(face_of(other))] = true;
    }
    return true;
  };
  faces_ = {start};
  is_seen_[start] = true;
  std::size_t done = 0;
  while (done < faces_.size() && is_low(faces_[done])) ++done;
  for (const Index face : faces_) is_seen_[face] = false;
  return done == faces_.size() && is_over;
}

}  // namespace facetflow::internal
