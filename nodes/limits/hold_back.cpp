#include "facetflow/nodes/limits/hold_back.h"

#include <algorithm>
#include <deque>
#include <numeric>
#include <queue>

#include "facetflow/nodes/limits/crossings.h"
#include "facetflow/nodes/limits/folds.h"
#include "facetflow/nodes/mesh/face_geometry.h"
#include "facetflow/nodes/mesh/geometry.h"
#include "facetflow/nodes/mesh/triangle.h"
#include "facetflow/nodes/numerics/tabulate.h"

namespace facetflow::internal {
namespace {

void sort_uniquely(std::vector<Index>& indices) {
  std::ranges::sort(indices);
  indices.erase(std::ranges::unique(indices).begin(), indices.end());
}

/// How much of its move each vertex keeps. It only ever goes down.
class Shares {
 public:
  Shares(const Mesh& end, const Limits::Parts& limits)
      : end_(&end), limits_(&limits), shares_(end.vertex_count(), 1), ties_(shares_.size()) {
    for (const std::vector<Index>& tie : limits.ties) {
      for (const Index vertex : tie) ties_[vertex] = tie;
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
      for (const Index twin : ties_[vertex]) queue.emplace(visit.first, twin);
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
  std::vector<std::span<const Index>> ties_;  ///< By vertex.
};

/// The start and the present result as a file would hold them, in double or in single precision.
class Draft {
 public:
  Draft(const Mesh& start, const Mesh& end, bool in_floats)
      : mesh_(&start.connectivity()),
        in_floats_(in_floats),
        before_(stored(start)),
        now_(stored(end)),
        search_(mesh_->triangles, now_) {}

  /// `faces` are those around the `vertices`, in ascending order.
  void follow(const Shares& shares, std::span<const Index> vertices, std::span<const Index> faces) {
    for (const Index vertex : vertices) now_[vertex] = stored(shares.place_of(vertex));
    search_.refit(faces);
  }

  /// The faces that newly cut this one, or fold onto it.
  [[nodiscard]] std::vector<Index> faults_at(Index face) const {
    std::vector<Index> others = search_.faces_cutting(face);
    std::erase_if(others, [&](Index other) {
      return cut_each_other(corners_of(mesh_->triangles[face], before_),
                            corners_of(mesh_->triangles[other], before_));
    });
    for (const Index opposite : std::span(mesh_->opposite).subspan(std::size_t{3} * face, 3)) {
      if (opposite == no_index) continue;
      const float cosine = dot(normal_of(face, now_), normal_of(face_of(opposite), now_));
      if (cosine < 0 &&
          is_new_fold(dot(normal_of(face, before_), normal_of(face_of(opposite), before_)), cosine))
        others.push_back(face_of(opposite));
    }
    return others;
  }

 private:
  [[nodiscard]] Point stored(const Point& point) const {
    return in_floats_ ? point.as<float>().as<double>() : point;
  }
  [[nodiscard]] Buffer<Point> stored(const Mesh& mesh) const {
    return tabulate(mesh.vertex_count(), [&](std::size_t i) { return stored(mesh.points()[i]); });
  }
  [[nodiscard]] Vector normal_of(Index face, std::span<const Point> points) const {
    const auto [a, b, c] = corners_of(mesh_->triangles[face], points);
    double double_area = 0;
    return unit_normal(b - a, c - a, double_area).as<float>();
  }

  const Connectivity* mesh_;
  bool in_floats_;
  Buffer<Point> before_;
  Buffer<Point> now_;
  CrossingSearch search_;
};

/// Where floats would shift the vertices by more, an STL file is written as text.
bool may_be_stored_in_floats(const Mesh& mesh) {
  const auto [low, high] = bounding_box(mesh);
  const double size = std::max(norm(low), norm(high));
  return size > 1e-30 && size < 1e30 && 1e-8 * size < 2e-3 * mean_edge_length(mesh);
}

/// The corners of the faces at fault, of which one in each pair is among the `suspects`.
std::vector<Index> vertices_at_fault(const Mesh& mesh, const std::deque<Draft>& drafts,
                                     std::span<const Index> suspects) {
  constexpr std::size_t grain = 128;
  std::vector<std::vector<Index>> by_chunk(suspects.size() / grain + 1);
  const auto examine = [&](std::size_t i) {
    for (const Draft& draft : drafts) {
      for (const Index other : draft.faults_at(suspects[i])) {
        for (const Index face : {suspects[i], other})
          std::ranges::copy(mesh.triangles()[face], std::back_inserter(by_chunk[i / grain]));
      }
    }
  };
  parallel_for(suspects.size(), examine, grain);
  std::vector<Index> vertices;
  for (const std::vector<Index>& some : by_chunk)
    vertices.insert(vertices.end(), some.begin(), some.end());
  sort_uniquely(vertices);
  return vertices;
}

std::vector<Index> faces_around(const Connectivity& mesh, std::span<const Index> vertices) {
  std::vector<Index> faces;
  for (const Index vertex : vertices) {
    for (const Index halfedge : mesh.fan(vertex)) faces.push_back(face_of(halfedge));
  }
  sort_uniquely(faces);
  return faces;
}

}  // namespace

// It ends, since each round takes some vertex a step back, and two faces that are all the way back
// are as they were. A round looks only at the faces that the round before has moved.
Mesh held_back_from_crossing(const Mesh& mesh, const Limits::Parts& limits) {
  std::deque<Draft> drafts;
  drafts.emplace_back(limits.start, mesh, false);
  if (may_be_stored_in_floats(mesh)) drafts.emplace_back(limits.start, mesh, true);
  Shares shares(mesh, limits);
  std::vector<Index> suspects(mesh.face_count());
  std::iota(suspects.begin(), suspects.end(), 0);
  while (!suspects.empty()) {
    const std::vector<Index> moved = shares.lower(vertices_at_fault(mesh, drafts, suspects));
    suspects = faces_around(mesh.connectivity(), moved);
    for (Draft& draft : drafts) draft.follow(shares, moved, suspects);
  }
  return mesh.with_points(
      tabulate(mesh.vertex_count(), [&](std::size_t vertex) { return shares.place_of(vertex); }));
}

}  // namespace facetflow::internal
