#include <deque>
#include <numbers>
#include <unordered_set>

#include "facetflow/framework/parallel.h"
#include "facetflow/nodes/mesh/build/edge_matching.h"
#include "facetflow/nodes/remesh/holes/plug.h"

// This is the refinement of Liepa 2003, but each new vertex is relaxed at once. CGAL's refine goes
// over the whole plug for each wave of flips, which takes the cube of the rim.
namespace facetflow::internal {
namespace {

class Refinement {
 public:
  Refinement(Plug& plug, std::span<const Index> following)
      : plug_(&plug),
        opposite_(match_edges(plug.triangles, plug.points.size()).opposite),
        sizes_(plug.rim_size),
        paths_(plug.rim_size + 1) {
    for (Index i = 0; i < plug.rim_size; ++i) {
      const double side = norm(plug.points[following[i]] - plug.points[i]);
      sizes_[i] += side / 2;
      sizes_[following[i]] += side / 2;
      paths_[i + 1] = paths_[i] + norm(plug.points[(i + 1) % plug.rim_size] - plug.points[i]);
    }
    for (Index halfedge = 0; halfedge < opposite_.size(); ++halfedge) {
      edges_.insert(key(tail(halfedge), tail(next_of(halfedge))));
      unrelaxed_.push_back(halfedge);
    }
  }

  void refine() {
    for (Index face = 0; face < plug_->triangles.size(); ++face) waiting_.push_back(face);
    for (bool is_first = true; !waiting_.empty(); waiting_.pop_front()) {
      if (!split_if_large(waiting_.front()) && !is_first) continue;
      is_first = false;
      check_cancelled();
      relax();
    }
  }

  /// Puts a vertex on each inner edge between two vertices of the rim that `are_joined`.
  void part(const std::function<bool(Index, Index)>& are_joined) {
    for (Index halfedge = 0; halfedge < opposite_.size(); ++halfedge) {
      const Index a = tail(halfedge);
      const Index b = tail(next_of(halfedge));
      const Index other = opposite_[halfedge];
      if (other == no_index || std::max(a, b) >= plug_->rim_size || !are_joined(a, b)) continue;
      split(face_of(halfedge), 0.5 * (plug_->points[a] + plug_->points[b]), 0);
      flip(other);
      halfedge = 3 * face_of(halfedge) - 1;  // Its face has other sides now.
    }
  }

 private:
  static std::uint64_t key(Index a, Index b) {
    return std::uint64_t{std::min(a, b)} << 32U | std::max(a, b);
  }
  [[nodiscard]] Index tail(Index halfedge) const { return tail_of(plug_->triangles, halfedge); }
  [[nodiscard]] const Point& point_at(Index halfedge) const {
    return plug_->points[tail(halfedge)];
  }

  /// Within a quarter: stretches of the rim that are too short to come much nearer are skipped.
  [[nodiscard]] double distance_to_rim(const Point& point) const {
    double least = INFINITY;
    for (auto at = paths_.begin(); at < paths_.end() - 1;) {
      const double distance =
          norm(plug_->points[static_cast<std::size_t>(at - paths_.begin())] - point);
      least = std::min(least, distance);
      at = std::upper_bound(at, paths_.end(), *at + distance - 0.8 * least);
    }
    return least;
  }

  bool split_if_large(Index face) {
    // Further in than so many edges, faces grow, so that their number follows the rim's length.
    constexpr double even_depth = 24;
    const auto [a, b, c] = plug_->triangles[face];
    const Point center = (plug_->points[a] + plug_->points[b] + plug_->points[c]) / 3;
    const auto has_room = [&, corners = plug_->triangles[face]](double size) {
      return std::ranges::all_of(corners, [&](Index corner) {
        return std::numbers::sqrt2 * norm(plug_->points[corner] - center) >
               std::max(size, sizes_[corner]);
      });
    };
    const double size = (sizes_[a] + sizes_[b] + sizes_[c]) / 3;
    if (!has_room(size) || !has_room(distance_to_rim(center) / even_depth)) return false;
    split(face, center, size);
    return true;
  }

  /// Gives a face its corners, and its first side the halfedge outside it.
  void set(Index face, const Triangle& corners, Index outside) {
    plug_->triangles[face] = corners;
    link(3 * face, outside);
    unrelaxed_.push_back(3 * face);
    waiting_.push_back(face);
  }

  void link(Index halfedge, Index other) {
    opposite_[halfedge] = other;
    if (other != no_index) opposite_[other] = halfedge;
  }

  void split(Index face, const Point& point, double size) {
    const auto vertex = static_cast<Index>(plug_->points.size());
    const auto count = static_cast<Index>(plug_->triangles.size());
    plug_->points.push_back(point);
    sizes_.push_back(size);
    const Triangle corners = plug_->triangles[face];
    const Index first = 3 * face;
    const Triangle outside{opposite_[first], opposite_[first + 1], opposite_[first + 2]};
    const Triangle faces{face, count, count + 1};
    plug_->triangles.resize(count + 2);
    opposite_.resize(3 * plug_->triangles.size());
    for (std::size_t k = 0; k < 3; ++k) {
      set(faces[k], {corners[k], corners[(k + 1) % 3], vertex}, outside[k]);
      link(3 * faces[k] + 1, 3 * faces[(k + 1) % 3] + 2);
      edges_.insert(key(corners[k], vertex));
    }
  }

  /// The edge from a to b, between c and d, comes to join those.
  void flip(Index halfedge) {
    const Index other = opposite_[halfedge];
    const auto [a, b] = std::pair(tail(halfedge), tail(other));
    const auto [c, d] = std::pair(tail(previous_of(halfedge)), tail(previous_of(other)));
    const std::array outside{opposite_[previous_of(halfedge)], opposite_[next_of(other)],
                             opposite_[previous_of(other)], opposite_[next_of(halfedge)]};
    const Index left = 3 * face_of(halfedge);
    const Index right = 3 * face_of(other);
    set(face_of(left), {c, a, d}, outside[0]);
    set(face_of(right), {d, b, c}, outside[2]);
    link(left + 1, outside[1]);
    link(right + 1, outside[3]);
    link(left + 2, right + 2);
    unrelaxed_.insert(unrelaxed_.end(), {left + 1, right + 1});
    edges_.erase(key(a, b));
    edges_.insert(key(c, d));
  }

  /// Flips edges until the angles across each add up to no more than 180°.
  void relax() {
    const auto spokes = [&](Index halfedge) {
      const Point& apex = point_at(previous_of(halfedge));
      const Point a = point_at(halfedge) - apex;
      const Point b = point_at(next_of(halfedge)) - apex;
      return std::pair(dot(a, b), norm(cross(a, b)));
    };
    // On a surface that is not flat, flips are not sure to end.
    for (std::size_t left = 1000 * opposite_.size(); !unrelaxed_.empty();) {
      const Index halfedge = unrelaxed_.back();
      unrelaxed_.pop_back();
      const Index other = opposite_[halfedge];
      if (other == no_index || left == 0) continue;
      const auto [cosine, sine] = spokes(halfedge);
      const auto [other_cosine, other_sine] = spokes(other);
      const double of_sum = sine * other_cosine + cosine * other_sine;
      const Index c = tail(previous_of(halfedge));
      const Index d = tail(previous_of(other));
      if (of_sum >= -1e-9 * std::abs(cosine * other_cosine - sine * other_sine) || c == d ||
          edges_.contains(key(c, d)))
        continue;
      flip(halfedge);
      --left;
    }
  }

  Plug* plug_;
  Buffer<Index> opposite_;
  std::vector<double> sizes_;  ///< By vertex: the length that edges should have there.
  std::vector<double> paths_;  ///< By vertex of the rim: the way to it from the first.
  std::unordered_set<std::uint64_t> edges_;
  std::vector<Index> unrelaxed_;  ///< Halfedges.
  std::deque<Index> waiting_;     ///< Faces.
};

}  // namespace

void refine_plug(Plug& plug, std::span<const Index> following,
                 const std::function<bool(Index, Index)>& are_joined) {
  Refinement refinement(plug, following);
  refinement.refine();
  refinement.part(are_joined);
}

}  // namespace facetflow::internal
