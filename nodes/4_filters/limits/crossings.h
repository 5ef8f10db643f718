#pragma once

#include <functional>
#include <span>
#include <utility>
#include <vector>

#include "facetflow/nodes/mesh/box_tree.h"
#include "facetflow/nodes/mesh/mesh.h"

namespace facetflow::internal {

/// Whether each passes through the inside of the other, by CGAL's exact predicates. Triangles that
/// only touch, or lie in one plane, do not. It is in cuts.cpp.
bool cut_each_other(const TriangleCorners& first, const TriangleCorners& second);

/// Whether they have more in common than the corners that they share and the side between those,
/// by the same predicates. One without area meets nothing.
bool meet_each_other(const TriangleCorners& first, const TriangleCorners& second);

/// Whether the second lies in the plane of the first, exactly.
bool are_coplanar(const TriangleCorners& first, const TriangleCorners& second);

/// Whether the corners do not lie in one line, exactly.
bool has_area(const TriangleCorners& corners);

/// Whether a plane across the line between their centroids clearly parts two triangles, but for
/// corners that they share, even if each point is off by `slack`. That spares the exact test most
/// neighbours, and above all those in one plane, with which it is slowest.
bool are_parted(const TriangleCorners& first, const TriangleCorners& second, double slack);

/// 0, 1, … up to `count` − 1.
Buffer<Index> all_faces(std::size_t count);

/// The faces that cut any other, as the mesh's file will hold them.
FaceSelection crossing_faces(const Mesh& mesh);

/// The faces that cut or touch any other, but for their neighbours along their sides and corners.
FaceSelection meeting_faces(const Mesh& mesh);

using FacePair = std::pair<Index, Index>;

/// Finds the pairs of faces that may meet, while some of the points move.
class CrossingSearch {
 public:
  /// It allows for each point being off by `slack`. The arguments must outlive this.
  CrossingSearch(std::span<const Triangle> triangles, std::span<const Point> points,
                 double slack = 0)
      : triangles_(triangles), points_(points), slack_(slack), tree_(triangles, points, slack) {}

  /// Call this with the faces whose points have changed, in ascending order.
  void refit(std::span<const Index> faces) { tree_.refit(faces, triangles_, points_); }

  /// Each pair that has one of `faces`, may cut, and passes the test. `faces` is in ascending
  /// order. `is_plain` may tell by vertex that the faces at it do not cut each other.
  [[nodiscard]] std::vector<FacePair> pairs_at(std::span<const Index> faces,
                                               const std::function<bool(FacePair)>& test,
                                               std::span<const std::uint8_t> is_plain = {}) const;

 private:
  /// The same for faces of which too many have boxes that meet.
  void add_crowded_pairs(std::span<const Index> crowded, std::span<const Index> faces,
                         const std::function<bool(FacePair)>& test,
                         std::vector<FacePair>& pairs) const;

  /// A pair with both faces in the list is left to the first of them.
  [[nodiscard]] bool is_left_to(Index other, Index face, std::span<const Index> faces) const {
    return other < face &&
           (faces.size() == tree_.size() || std::ranges::binary_search(faces, other));
  }

  /// Those whose boxes meet the face's, and that share no plain vertex with it.
  std::span<const Index> suspects_among(std::span<const Index> near, Index face,
                                        std::span<const std::uint8_t> is_plain,
                                        std::vector<Index>& room) const;

  std::span<const Triangle> triangles_;
  std::span<const Point> points_;
  double slack_;
  BoxTree tree_;
};

}  // namespace facetflow::internal
