#include "facetflow/nodes/limits/hold_back.h"

#include <algorithm>
#include <queue>
#include <unordered_map>

#include "facetflow/nodes/limits/crossings.h"
#include "facetflow/nodes/limits/folds.h"
#include "facetflow/nodes/mesh/cut_vertices.h"
#include "facetflow/nodes/mesh/face_geometry.h"
#include "facetflow/nodes/mesh/geometry.h"
#include "facetflow/nodes/mesh/triangle.h"
#include "facetflow/nodes/numerics/distinct.h"
#include "facetflow/nodes/numerics/tabulate.h"

namespace facetflow::internal {
namespace {

/// How much of its move each vertex keeps. It only ever goes down.
class Shares {
 public:
  Shares(const Mesh& end, const Limits::Parts& limits)
      : end_(&end), limits_(&limits), shares_(end.vertex_count(), 1) {
    const auto join = [&](Index a, Index b) {
      twins_.emplace(a, b);
      twins_.emplace(b, a);
    };
    for (const auto& [copy, original] : cut_vertices(end.connectivity())) join(copy, original);
    for (const std::vector<Index>& tie : limits.ties) {
      for (const Index vertex : std::span(tie).subspan(1)) join(vertex, tie[0]);
    }
  }

  [[nodiscard]] Point place_of(std::size_t vertex) const {
    const Point& start = limits_->start.points()[vertex];
    if (shares_[vertex] == 1) return end_->points()[vertex];
    return shares_[vertex] == 0 ? start : start + shares_[vertex] * move_of(vertex);
  }

  /// Takes these a step back, and those around them in a gentle slope. Returns all that it moved.
  std::vector<Index> lower(std::span<const Index> vertices) {
    constexpr double step = 0.125;
    std::vector<Index> lowered;
    using Visit = std::pair<double, Index>;
    std::priority_queue<Visit, std::vector<Visit>, std::greater<>> queue;
    for (const Index vertex : vertices)
      queue.emplace(std::max(shares_[vertex] - step, 0.0), vertex);
    while (!queue.empty()) {
      const Visit visit = queue.top();
      queue.pop();
      const Index vertex = visit.second;
      if (visit.first >= shares_[vertex]) continue;
      shares_[vertex] = visit.first;
      lowered.push_back(vertex);
      for (auto [twin, end] = twins_.equal_range(vertex); twin != end; ++twin)
        queue.emplace(visit.first, twin->second);
      for_each_neighbor(end_->connectivity(), vertex, [&](Index other, Index) {
        const double share = visit.first + rise_between(vertex, other);
        if (share < shares_[other]) queue.emplace(share, other);
      });
    }
    return lowered;
  }

 private:
  [[nodiscard]] Point move_of(std::size_t vertex) const {
    return end_->points()[vertex] - limits_->start.points()[vertex];
  }

  /// A quarter; or less, where that would tilt the edge by over about ten degrees.
  [[nodiscard]] double rise_between(Index vertex, Index other) const {
    const double edge = norm(limits_->start.points()[vertex] - limits_->start.points()[other]);
    const double move = norm(move_of(other));
    return move > 0 ? std::clamp(0.2 * edge / move, 0.02, 0.25) : 0.25;
  }

  const Mesh* end_;
  const Limits::Parts* limits_;
  std::vector<double> shares_;
  std::unordered_multimap<Index, Index> twins_;  ///< Vertices that must have one position.
};

/// How far single precision may shift a vertex. It is 0 where that is so far that an STL file would
/// be written as text.
double shift_by_floats(const Mesh& mesh, const Mesh& start) {
  double size = 0;
  for (const auto& [low, high] : {bounding_box(mesh), bounding_box(start)})
    size = std::max(size, norm(low) + norm(high));
  const double shift = size * std::numeric_limits<float>::epsilon();
  return size > 1e-30 && size < 1e30 && shift < 0.05 * mean_edge_length(start) ? shift : 0;
}

/// The result while it is being held back.
class Draft {
 public:
  Draft(const Mesh& mesh, const Mesh& start)
      : mesh_(&start.connectivity()),
        before_(start.points().values()),
        now_(mesh.points().begin(), mesh.points().end()),
        shift_(shift_by_floats(mesh, start)),
        search_(mesh_->triangles, now_, shift_) {}

  /// `faces` are those around the `vertices`, in ascending order.
  void follow(const Shares& shares, std::span<const Index> vertices, std::span<const Index> faces) {
    for (const Index vertex : vertices) now_[vertex] = shares.place_of(vertex);
    search_.refit(faces);
  }

  /// The corners of the faces that newly cut or fold, where one of the two is among the `suspects`.
  [[nodiscard]] std::vector<Index> vertices_at_fault(std::span<const Index> suspects) const {
    std::vector<FacePair> pairs =
        search_.pairs_at(suspects, [&](FacePair pair) { return newly_cut(pair); });
    const auto folds = tabulate(
        suspects.size(), [&](std::size_t i) { return newly_folded_onto(suspects[i]); }, 256);
    for (std::size_t i = 0; i < folds.size(); ++i) {
      if (folds[i] != no_index) pairs.emplace_back(suspects[i], folds[i]);
    }
    std::vector<Index> vertices;
    for (const auto& [face, other] : pairs) {
      std::ranges::copy(mesh_->triangles[face], std::back_inserter(vertices));
      std::ranges::copy(mesh_->triangles[other], std::back_inserter(vertices));
    }
    sort_distinct(vertices);
    return vertices;
  }

  [[nodiscard]] Buffer<Point> take_points() { return std::move(now_); }

 private:
  /// In a file of doubles, or in one of floats.
  [[nodiscard]] bool newly_cut(FacePair pair) const {
    const auto cut = [&](std::span<const Point> points, bool in_floats) {
      std::array both{corners_of(mesh_->triangles[pair.first], points),
                      corners_of(mesh_->triangles[pair.second], points)};
      for (std::size_t k = 0; k < 6 && in_floats; ++k)
        both[k / 3][k % 3] = rounded_to_floats(both[k / 3][k % 3]);
      return cut_each_other(both[0], both[1]);
    };
    return (cut(now_, false) && !cut(before_, false)) ||
           (shift_ > 0 && cut(now_, true) && !cut(before_, true));
  }

  /// A neighbour of the face, or `no_index`.
  [[nodiscard]] Index newly_folded_onto(Index face) const {
    const Vector normal = normal_of(face, now_);
    for (const Index opposite : std::span(mesh_->opposite).subspan(std::size_t{3} * face, 3)) {
      if (opposite == no_index) continue;
      const Index other = face_of(opposite);
      const float cosine = dot(normal, normal_of(other, now_));
      if (cosine < 0 &&
          is_new_fold(dot(normal_of(face, before_), normal_of(other, before_)), cosine))
        return other;
    }
    return no_index;
  }

  [[nodiscard]] Vector normal_of(Index face, std::span<const Point> points) const {
    const auto [a, b, c] = corners_of(mesh_->triangles[face], points);
    double double_area = 0;
    return unit_normal(b - a, c - a, double_area).as<float>();
  }

  const Connectivity* mesh_;
  std::span<const Point> before_;
  Buffer<Point> now_;
  double shift_;
  CrossingSearch search_;
};

/// The corners of faces that have shrunk to a point. A search among many such would try all pairs.
std::vector<Index> collapsed_vertices(const Mesh& mesh, const Mesh& start) {
  const auto has_collapsed = tabulate(mesh.face_count(), [&](std::size_t face) {
    const auto size_in = [&](const Mesh& which) {
      const auto [a, b, c] =
          corners_of(mesh.connectivity().triangles[face], which.points().values());
      return squared_norm(b - a) + squared_norm(c - b) + squared_norm(a - c);
    };
    return static_cast<std::uint8_t>(size_in(mesh) < 1e-6 * size_in(start));
  });
  std::vector<Index> vertices;
  for (std::size_t face = 0; face < has_collapsed.size(); ++face) {
    if (has_collapsed[face] != 0)
      std::ranges::copy(mesh.triangles()[face], std::back_inserter(vertices));
  }
  sort_distinct(vertices);
  return vertices;
}

std::vector<Index> faces_around(const Connectivity& mesh, std::span<const Index> vertices) {
  std::vector<Index> faces;
  for (const Index vertex : vertices) {
    for (const Index halfedge : mesh.fan(vertex)) faces.push_back(face_of(halfedge));
  }
  sort_distinct(faces);
  return faces;
}

}  // namespace

// It ends, since each round takes some vertex a step back, and two faces that are all the way back
// are as they were. A round looks only at the faces that the round before has moved.
Mesh held_back_from_crossing(const Mesh& mesh, const Limits::Parts& limits) {
  const Mesh written = as_written(mesh);
  Draft draft(written, limits.start);
  Shares shares(written, limits);
  const auto step_back = [&](std::span<const Index> faults) {
    const std::vector<Index> moved = shares.lower(faults);
    std::vector<Index> faces = faces_around(mesh.connectivity(), moved);
    draft.follow(shares, moved, faces);
    return faces;
  };
  step_back(collapsed_vertices(written, limits.start));
  std::vector<Index> suspects = step_back(draft.vertices_at_fault(all_faces(mesh.face_count())));
  while (!suspects.empty()) suspects = step_back(draft.vertices_at_fault(suspects));
  return mesh.with_points(draft.take_points());
}

}  // namespace facetflow::internal
