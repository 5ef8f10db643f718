#include "facetflow/nodes/mesh/geodesic.h"

#include <queue>

#include "facetflow/nodes/mesh/cut_vertices.h"
#include "facetflow/nodes/mesh/triangle.h"
#include "facetflow/nodes/numerics/tabulate.h"

namespace facetflow::internal {
namespace {

/// How the front came to a vertex.
struct Arrival {
  double distance = INFINITY;
  Index source = no_index;
};

/// The distance at the corner `c` of a front that has passed the side from `a` to `b`; or infinity
/// if it comes to `c` by another way.
double across_face(const Point& a, const Point& b, const Point& c, Arrival at_a, Arrival at_b) {
  // In the face's plane, a is the origin, b lies on the x axis, and c above it.
  const double side = norm(b - a);
  const double rise = at_a.distance - at_b.distance;
  if (!(std::abs(rise) < side)) return INFINITY;
  const double x = dot(c - a, b - a) / side;
  const double y = norm(cross(c - a, b - a)) / side;
  const auto if_through_side = [&](double crossing, double distance) -> double {
    return crossing >= 0 && crossing <= side ? distance : INFINITY;
  };
  if (at_a.source != at_b.source) {
    // The front of a curve of sources is straight.
    const double along = -rise / side;
    const double up = std::sqrt(1 - along * along);
    return if_through_side(x - y * along / up, at_a.distance + x * along + y * up);
  }
  const double source_x = (rise * (at_a.distance + at_b.distance) + side * side) / (2 * side);
  const double depth = std::sqrt((at_a.distance - source_x) * (at_a.distance + source_x));
  return if_through_side(source_x + (x - source_x) * depth / (depth + y),
                         norm(Point{x - source_x, y + depth, 0}));
}

class GeodesicFront {
 public:
  GeodesicFront(const Mesh& mesh, const Selection& from, double reach)
      : mesh_(&mesh.connectivity()),
        points_(mesh.points().values()),
        copies_(*mesh_),
        reach_(reach),
        arrivals_(tabulate(from.size(), [&](std::size_t vertex) {
          return from[vertex] != 0 ? Arrival{0, static_cast<Index>(vertex)} : Arrival{};
        })) {}

  Buffer<double> spread() {
    for (Index vertex = 0; vertex < arrivals_.size(); ++vertex) {
      if (arrivals_[vertex].source == vertex) leave(vertex);
    }
    for (std::size_t steps = 1; !queue_.empty(); ++steps) {
      if (steps % 4096 == 0) check_cancelled();
      const auto [distance, vertex] = queue_.top();
      queue_.pop();
      if (distance == arrivals_[vertex].distance) leave(vertex);
    }
    return tabulate(arrivals_.size(), [&](std::size_t vertex) -> double {
      return arrivals_[vertex].distance <= reach_ ? arrivals_[vertex].distance : INFINITY;
    });
  }

 private:
  void leave(Index vertex) {
    const Arrival own = arrivals_[vertex];
    copies_.for_each(followed_by(*mesh_, vertex), [&](Index copy) { offer(copy, own, 0); });
    for_each_side(*mesh_, vertex, [&](Index next, Index halfedge) {
      if (arrivals_[next].distance == 0) return;
      const Index third = mesh_->tail(previous_of(halfedge));
      const double length = norm(points_[next] - points_[vertex]);
      Arrival best{own.distance + length, own.source};
      if (const Arrival other = arrivals_[third]; other.source != no_index) {
        const double across =
            across_face(points_[vertex], points_[third], points_[next], own, other);
        if (across < best.distance)
          best = {across, other.distance < own.distance ? other.source : own.source};
      }
      offer(next, best, length);
    });
  }

  /// Behind an obtuse corner, the front learns of a shorter way after it has passed. It then passes
  /// again, unless the gain is nothing beside the edge.
  void offer(Index vertex, Arrival arrival, double edge) {
    if (!(arrival.distance + 1e-6 * edge < arrivals_[vertex].distance)) return;
    arrivals_[vertex] = arrival;
    // A face's corners may lie on both sides of the reach.
    if (arrival.distance <= reach_ + 2 * edge) queue_.emplace(arrival.distance, vertex);
  }

  using Visit = std::pair<double, Index>;

  const Connectivity* mesh_;
  std::span<const Point> points_;
  VertexCopies copies_;
  double reach_;
  Buffer<Arrival> arrivals_;
  std::priority_queue<Visit, std::vector<Visit>, std::greater<>> queue_;
};

}  // namespace

Buffer<double> geodesic_distances(const Mesh& mesh, const Selection& from, double reach) {
  return GeodesicFront(mesh, from, reach).spread();
}

}  // namespace facetflow::internal
