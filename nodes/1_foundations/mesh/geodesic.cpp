#include "facetflow/nodes/mesh/geodesic.h"

#include <numbers>
#include <queue>

#include "facetflow/nodes/mesh/cut_vertices.h"
#include "facetflow/nodes/numerics/tabulate.h"

namespace facetflow::internal {
namespace {

/// The corners between which a source's light has passed, as seen from it; or zero for none.
struct Cone {
  Point left{};
  Point right{};

  /// The corner around which the way to a point bends, or zero.
  [[nodiscard]] Point bend_to(const Point& point) const {
    if (cross(left, point).z > 0) return left;
    return cross(right, point).z < 0 ? right : Point{};
  }

  /// In a frame whose x axis is `axis`.
  [[nodiscard]] Cone along(const Point& axis) const {
    return {{dot(axis, left), cross(axis, left).z, 0}, {dot(axis, right), cross(axis, right).z, 0}};
  }
};

/// A point that lights an edge, as it lies once the faces between them are unfolded.
struct Window {
  double nearest;  ///< The least distance on the edge, by which windows take their turns.
  double middle;   ///< The distance at its middle, by which the best is chosen.
  double before;   ///< That of the point itself, where the paths have bent around a vertex.
  double to_tail;  ///< From the point to the edge's ends.
  double to_head;
  Cone cone;
  Index halfedge;  ///< Of the face that lies ahead.

  bool operator>(const Window& other) const { return nearest > other.nearest; }
};

class GeodesicFront {
 public:
  GeodesicFront(const Mesh& mesh, const Selection& from, double reach)
      : mesh_(&mesh.connectivity()),
        points_(mesh.points().values()),
        copies_(*mesh_),
        reach_(reach),
        distances_(tabulate(
            from.size(),
            [&](std::size_t vertex) -> double { return from[vertex] != 0 ? 0 : INFINITY; })),
        middles_(filled<double>(mesh_->opposite.size(), INFINITY)),
        shadows_(from.size(), 0) {}

  Buffer<double> spread() {
    for (Index vertex = 0; vertex < distances_.size(); ++vertex) {
      if (distances_[vertex] == 0) leave(vertex);
    }
    for (std::size_t steps = 1; !vertices_.empty() || !windows_.empty(); ++steps) {
      if (steps % 4096 == 0) check_cancelled();
      if (vertices_.empty() ||
          (!windows_.empty() && windows_.top().nearest < vertices_.top().first)) {
        const Window window = windows_.top();
        windows_.pop();
        if (window.middle == middles_[window.halfedge]) cross_face(window);
      } else {
        const auto [distance, vertex] = vertices_.top();
        vertices_.pop();
        if (distance == distances_[vertex]) leave(vertex);
      }
    }
    return std::move(distances_);
  }

 private:
  /// A gain of less than this share is rounding, and not worth passing on.
  static constexpr double least_gain = 1e-9;

  /// Any vertex may be one around which the shortest paths bend.
  void leave(Index vertex) {
    const double distance = distances_[vertex];
    copies_.for_each(followed_by(*mesh_, vertex), [&](Index copy) { offer(copy, distance); });
    for (const Index halfedge : mesh_->fan(vertex)) {
      if (is_within_sources(halfedge)) continue;
      const Index across = next_of(halfedge);
      const Point tail = points_[mesh_->tail(across)] - points_[vertex];
      const Point head = points_[mesh_->head(across)] - points_[vertex];
      offer(mesh_->tail(across), distance + norm(tail));
      offer(mesh_->head(across), distance + norm(head));
      offer(across, distance, tail, head);
    }
  }

  void cross_face(const Window& window) {
    const Index apex = mesh_->tail(previous_of(window.halfedge));
    const Point& origin = points_[mesh_->tail(window.halfedge)];
    const Point side = points_[mesh_->head(window.halfedge)] - origin;
    const double length = norm(side);
    // In the face's plane the source is the origin, and the edge from a to b runs along x, above
    // it.
    const double x =
        ((window.to_head - window.to_tail) * (window.to_head + window.to_tail) - length * length) /
        (2 * length);
    const Point a{x, std::sqrt(std::max(0.0, (window.to_tail - x) * (window.to_tail + x))), 0};
    const Point b = a + Point{length, 0, 0};
    const Point c =
        a + Point{dot(points_[apex] - origin, side), norm(cross(points_[apex] - origin, side)), 0} /
                length;
    Cone cone = window.cone;
    if (cone.bend_to(a) == Point{} && casts_shadow(mesh_->tail(window.halfedge))) cone.left = a;
    if (window.cone.bend_to(b) == Point{} && casts_shadow(mesh_->head(window.halfedge)))
      cone.right = b;
    const auto passes_edge = [&](const Point& from, const Point& to) {
      const double crossing = from.x + (to.x - from.x) * (a.y - from.y) / (to.y - from.y);
      return crossing >= a.x - least_gain * length && crossing <= b.x + least_gain * length;
    };
    if (const Point bend = window.cone.bend_to(c); passes_edge(bend, c))
      offer(apex, window.before + norm(bend) + norm(c - bend));
    const auto pass_on = [&](Index halfedge, const Point& tail, const Point& head) {
      const Point middle = 0.5 * (tail + head);
      const Point bend = window.cone.bend_to(middle);
      if (passes_edge(bend, middle))
        offer(halfedge, window.before + norm(bend), tail - bend, head - bend,
              bend == Point{} ? cone : Cone());
    };
    pass_on(next_of(window.halfedge), b, c);
    pass_on(previous_of(window.halfedge), c, a);
  }

  void offer(Index vertex, double distance) {
    if (distance > reach_ || !(distance < (1 - least_gain) * distances_[vertex])) return;
    distances_[vertex] = distance;
    vertices_.emplace(distance, vertex);
  }

  /// Light leaves a face through `halfedge`, whose ends are given as seen from its source.
  void offer(Index halfedge, double before, const Point& tail, const Point& head,
             const Cone& cone = {}) {
    const Index ahead = mesh_->opposite[halfedge];
    if (ahead == no_index || is_within_sources(ahead)) return;
    // A vertex in line with the source is as near to the middle, but not to the rest of the edge.
    const double middle = (1 + 1e-5) * before + norm(tail + head) / 2;
    if (!(middle < (1 - least_gain) * middles_[ahead])) return;
    const Point side = head - tail;
    const double share = std::clamp(-dot(tail, side) / squared_norm(side), 0.0, 1.0);
    const double nearest = before + norm(tail + share * side);
    if (!(nearest <= reach_)) return;
    middles_[ahead] = middle;
    windows_.push(
        {nearest, middle, before, norm(head), norm(tail), cone.along(-normalized(side)), ahead});
  }

  /// Behind a vertex that is nearly flat, light may as well have passed on either side. Behind a
  /// border or a saddle, that would be a short cut.
  bool casts_shadow(Index vertex) {
    if (shadows_[vertex] == 0) {
      double angles = 0;
      for (const Index halfedge : mesh_->fan(vertex)) {
        angles += angle_between(points_[mesh_->head(halfedge)] - points_[vertex],
                                points_[mesh_->tail(previous_of(halfedge))] - points_[vertex]);
      }
      constexpr double nearly_flat = 0.02;  // From 0.1, short cuts of 4% appear on scans.
      shadows_[vertex] =
          mesh_->on_border(vertex) || angles > 2 * std::numbers::pi + nearly_flat ? 1 : -1;
    }
    return shadows_[vertex] > 0;
  }

  [[nodiscard]] bool is_within_sources(Index halfedge) const {
    return std::ranges::all_of(mesh_->triangles[face_of(halfedge)],
                               [&](Index corner) { return distances_[corner] == 0; });
  }

  template <class T>
  using NearestFirst = std::priority_queue<T, std::vector<T>, std::greater<>>;

  const Connectivity* mesh_;
  std::span<const Point> points_;
  VertexCopies copies_;
  double reach_;
  Buffer<double> distances_;
  Buffer<double> middles_;       ///< By halfedge: that of its best window.
  Buffer<std::int8_t> shadows_;  ///< By vertex, or 0 until that is asked.
  NearestFirst<std::pair<double, Index>> vertices_;
  NearestFirst<Window> windows_;
};

}  // namespace

Buffer<double> geodesic_distances(const Mesh& mesh, const Selection& from, double reach) {
  return GeodesicFront(mesh, from, reach).spread();
}

}  // namespace facetflow::internal
