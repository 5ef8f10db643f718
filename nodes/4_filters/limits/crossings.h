#pragma once

#include <array>
#include <functional>
#include <span>
#include <utility>
#include <vector>

#include "facetflow/nodes/mesh/mesh.h"
#include "facetflow/nodes/numerics/float4.h"

namespace facetflow::internal {

using TriangleCorners = std::array<Point, 3>;

/// Whether each passes through the inside of the other, by CGAL's exact predicates. Triangles that
/// only touch, or lie in one plane, do not. It is in cuts.cpp.
bool cut_each_other(const TriangleCorners& first, const TriangleCorners& second);

inline TriangleCorners corners_of(const Triangle& triangle, std::span<const Point> points) {
  return {points[triangle[0]], points[triangle[1]], points[triangle[2]]};
}

/// 0, 1, … up to `count` − 1.
Buffer<Index> all_faces(std::size_t count);

/// The faces that cut any other, as the mesh's file will hold them.
FaceSelection crossing_faces(const Mesh& mesh);

using FacePair = std::pair<Index, Index>;

/// Finds the pairs of faces that may cut each other, while some of the points move.
///
/// It is a tree of boxes over the order that a mesh's faces already have. CGAL's trees would sort
/// them again on one thread, and cannot follow a few points.
class CrossingSearch {
 public:
  /// It allows for each point being off by `slack`. The arguments must outlive this.
  CrossingSearch(std::span<const Triangle> triangles, std::span<const Point> points,
                 double slack = 0);

  /// Call this with the faces whose points have changed, in ascending order.
  void refit(std::span<const Index> faces);

  /// Each pair that has one of `faces`, may cut, and passes the test. `faces` is in ascending
  /// order.
  [[nodiscard]] std::vector<FacePair> pairs_at(std::span<const Index> faces,
                                               const std::function<bool(FacePair)>& test) const;

 private:
  struct Box {
    Float4 low;
    Float4 high;
  };
  /// Consecutive blocks of faces. They are halved as spatial_order halves them.
  struct Branch {
    std::size_t begin;
    std::size_t end;

    [[nodiscard]] bool is_leaf() const { return end - begin == 1; }
    [[nodiscard]] std::size_t middle() const { return begin + (end - begin) / 2; }
    /// Its place in the order from left to right.
    [[nodiscard]] std::size_t index() const { return is_leaf() ? 2 * begin : 2 * middle() - 1; }
  };

  [[nodiscard]] Branch root() const { return {0, (branches_.size() + 1) / 2}; }
  Box refit(Branch branch, std::span<const Index> faces);
  void collect(Branch branch, const Box& box, std::vector<Index>& found) const;

  std::span<const Triangle> triangles_;
  std::span<const Point> points_;
  double slack_;
  Point origin_;
  Buffer<Box> faces_;
  Buffer<Box> branches_;
};

}  // namespace facetflow::internal
