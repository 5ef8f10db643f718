#include "facetflow/nodes/mesh/nearest.h"

#include <algorithm>

#include "facetflow/nodes/mesh/connectivity.h"

namespace facetflow::internal {

Spot nearest_in_triangle(const Point& query, const Point& a, const Point& b, const Point& c) {
  const Point ab = b - a;
  const Point ac = c - a;
  const Point offset = query - a;
  const Point normal = cross(ab, ac);
  const double squared = squared_norm(normal);
  const double of_b = dot(cross(offset, ac), normal);
  const double of_c = dot(cross(ab, offset), normal);
  if (of_b >= 0 && of_c >= 0 && of_b + of_c <= squared &&
      squared > 1e-20 * squared_norm(ab) * squared_norm(ac)) {
    const Point step = (of_b / squared) * ab + (of_c / squared) * ac;
    return {no_index,
            {(squared - of_b - of_c) / squared, of_b / squared, of_c / squared},
            a + step,
            squared_norm(step - offset)};
  }
  Spot best{.squared_distance = INFINITY};
  const auto try_side = [&](std::size_t k, const Point& from, const Point& to) {
    const Point side = to - from;
    const double share =
        std::clamp(dot(query - from, side) / (squared_norm(side) + 1e-300), 0.0, 1.0);
    const double distance = squared_norm(share * side - (query - from));
    if (distance >= best.squared_distance) return;
    best = {no_index, {}, from + share * side, distance};
    best.weights[k] = 1 - share;
    best.weights[(k + 1) % 3] = share;
  };
  try_side(0, a, b);
  try_side(1, b, c);
  try_side(2, c, a);
  return best;
}

Spot head_for(const Mesh& mesh, Index start, const Point& query,
              std::span<const std::uint8_t> walls) {
  constexpr int most_steps = 24;
  const Connectivity& connectivity = mesh.connectivity();
  const std::span<const Point> points = mesh.points().values();
  Index face = start;
  Index last = no_index;
  for (int step = 0; step < most_steps; ++step) {
    const Triangle& corners = connectivity.triangles[face];
    const Point a = points[corners[0]] - query;
    const Point b = points[corners[1]] - query;
    const Point c = points[corners[2]] - query;
    const std::array spans{cross(a, b), cross(b, c), cross(c, a)};
    const Point normal = spans[0] + spans[1] + spans[2];
    const std::array inside{dot(spans[0], normal), dot(spans[1], normal), dot(spans[2], normal)};
    Index side = inside[1] < inside[0] ? 1 : 0;
    if (inside[2] < inside[side]) side = 2;
    if (inside[side] >= 0) {
      const double squared = inside[0] + inside[1] + inside[2];
      // Seen from much further than it is wide, a face has lost digits.
      if (!(squared > 1e-6 * squared_norm(a) * squared_norm(a)) || inside[side] == 0) break;
      const std::array weights{inside[1] / squared, inside[2] / squared, inside[0] / squared};
      const Point offset = dot(a, normal) / squared * normal;
      return {face, weights, query + offset, squared_norm(offset)};
    }
    const Index other = connectivity.opposite[3 * face + side];
    if (other == no_index || face_of(other) == last || (!walls.empty() && walls[other] != 0)) break;
    last = std::exchange(face, face_of(other));
  }
  const auto [a, b, c] = connectivity.triangles[face];
  Spot spot = nearest_in_triangle(query, points[a], points[b], points[c]);
  spot.face = face;
  return spot;
}

bool SurfaceWalk::was_at(Index face) {
  const std::pair visit(face, walks_);
  return std::exchange(visits_[face % visits_.size()], visit) == visit;
}

// Where heading for the point does not reach it, a front spreads, nearest face first. The walk
// looks a little past each low, since a rough surface has many.
Spot SurfaceWalk::nearest(Index start, const Point& query) {
  constexpr int patience = 48;
  constexpr int most_steps = 200'000;
  const Connectivity& connectivity = mesh_->connectivity();
  const std::span<const Point> points = mesh_->points().values();
  const auto size_of_face = [&](Index face) {  // The square of its shortest side.
    const auto [a, b, c] = connectivity.triangles[face];
    return std::min({squared_norm(points[b] - points[a]), squared_norm(points[c] - points[b]),
                     squared_norm(points[a] - points[c])});
  };
  Spot best = head_for(*mesh_, start, query, walls_);
  double size = size_of_face(best.face);
  const auto has_arrived = [&] {
    return best.squared_distance <= (std::ranges::min(best.weights) > 0 ? 0.01 : 1e-20) * size;
  };
  if (has_arrived()) return best;

  int failures = 0;
  const auto visit = [&](Index face) {
    if (was_at(face)) return;
    const auto [a, b, c] = connectivity.triangles[face];
    const Spot spot = nearest_in_triangle(query, points[a], points[b], points[c]);
    front_.emplace_back(spot.squared_distance, face);
    std::ranges::push_heap(front_, std::greater());
    if (spot.squared_distance >= best.squared_distance) return;
    best = spot;
    best.face = face;
    size = size_of_face(face);
    failures = 0;
  };
  ++walks_;
  front_.clear();
  visit(best.face);
  visit(start);
  for (int step = 0; step < most_steps && !front_.empty() && !has_arrived(); ++step) {
    std::ranges::pop_heap(front_, std::greater());
    const auto [distance, face] = front_.back();
    front_.pop_back();
    // All the faces at a vertex may be equally far.
    if (distance > (1 + 1e-9) * best.squared_distance &&
        (++failures > patience ||
         std::sqrt(distance) > std::sqrt(best.squared_distance) + 0.5 * std::sqrt(size)))
      break;
    for (Index halfedge = 3 * face; halfedge < 3 * face + 3; ++halfedge) {
      const Index other = connectivity.opposite[halfedge];
      if (other != no_index && (walls_.empty() || walls_[halfedge] == 0)) visit(face_of(other));
    }
  }
  return best;
}

}  // namespace facetflow::internal
