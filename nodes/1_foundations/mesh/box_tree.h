#pragma once

#include <algorithm>
#include <array>
#include <span>
#include <vector>

#include "facetflow/framework/buffer.h"
#include "facetflow/nodes/mesh/file/corners.h"
#include "facetflow/nodes/numerics/float4.h"

namespace facetflow::internal {

using TriangleCorners = std::array<Point, 3>;

inline TriangleCorners corners_of(const Triangle& triangle, std::span<const Point> points) {
  return {points[triangle[0]], points[triangle[1]], points[triangle[2]]};
}

/// A tree of boxes around faces, in the spatial order that a mesh's faces already have. CGAL's
/// trees would sort them again on one thread, and cannot follow a few faces that change.
class BoxTree {
 public:
  /// In single precision, relative to a point of the mesh.
  struct Box {
    Float4 low;
    Float4 high;

    [[nodiscard]] bool meets(const Box& other) const {
      const auto apart = (low > other.high) | (other.low > high);
      return (apart[0] | apart[1] | apart[2]) == 0;
    }
    friend Box operator|(const Box& a, const Box& b) {
      return {a.low < b.low ? a.low : b.low, a.high > b.high ? a.high : b.high};
    }
  };

  /// There must be a face. The boxes allow for each point being off by `slack`.
  BoxTree(std::span<const Triangle> triangles, std::span<const Point> points, double slack = 0);

  [[nodiscard]] std::size_t size() const { return faces_.size(); }
  [[nodiscard]] Box box_around(const TriangleCorners& corners) const;
  [[nodiscard]] const Box& of_face(Index face) const { return faces_[face]; }
  [[nodiscard]] const Box& of_block(std::size_t block) const { return branches_[2 * block]; }

  /// Call this with the faces whose points have changed, in ascending order.
  void refit(std::span<const Index> faces, std::span<const Triangle> triangles,
             std::span<const Point> points);
  /// Lets a face's box hold another too.
  void widen(Index face, const Box& box);

  /// Adds the faces whose boxes meet this one, in ascending order. It may stop once there are more
  /// than `most`.
  void collect(const Box& box, std::vector<Index>& found, std::size_t most = no_index) const {
    collect(root(), box, found, most);
  }

  /// Calls `visit(face)` for all faces that may be nearer to a point than the root of
  /// `squared_reach`, roughly from near to far. `visit` may lower that.
  void search(const Point& point, const double& squared_reach, const auto& visit) const {
    search(root(), narrowed(point - origin_), squared_reach, visit);
  }

 private:
  /// Consecutive blocks of faces. They are halved as spatial_order halves them.
  struct Branch {
    std::size_t begin;
    std::size_t end;

    [[nodiscard]] bool is_leaf() const { return end - begin == 1; }
    [[nodiscard]] std::size_t middle() const { return begin + (end - begin) / 2; }
    [[nodiscard]] Branch left() const { return {begin, middle()}; }
    [[nodiscard]] Branch right() const { return {middle(), end}; }
    /// Its place in the order from left to right.
    [[nodiscard]] std::size_t index() const { return is_leaf() ? 2 * begin : 2 * middle() - 1; }
  };

  /// Rounding keeps the order of numbers, so boxes that meet still meet in single precision.
  static Float4 narrowed(const Point& point) {
    const auto narrow = [](double value) {
      return static_cast<float>(std::clamp(value, -1e38, 1e38));
    };
    return Float4{narrow(point.x), narrow(point.y), narrow(point.z), 0};
  }

  /// The square of their distance, less what rounding may have added.
  static double squared_gap(const Box& box, Float4 point) {
    const Float4 below = box.low - point;
    const Float4 above = point - box.high;
    const Float4 gap = (below > above ? below : above) - 3e-7F * (point > 0 ? point : -point);
    return 0.999999 * squared_norm(to_vector(gap > 0 ? gap : Float4{}).as<double>());
  }

  [[nodiscard]] Branch root() const { return {0, (branches_.size() + 1) / 2}; }
  [[nodiscard]] std::size_t end_of(Branch leaf) const {
    return std::min(leaf.end * block_size, faces_.size());
  }
  /// Without a list of `faces`, all have changed.
  Box unite(Branch branch, const std::span<const Index>* faces);
  void collect(Branch branch, const Box& box, std::vector<Index>& found, std::size_t most) const;

  void search(Branch branch, Float4 point, const double& squared_reach, const auto& visit) const {
    if (branch.is_leaf()) {
      for (std::size_t face = branch.begin * block_size; face < end_of(branch); ++face) {
        if (squared_gap(faces_[face], point) < squared_reach) visit(static_cast<Index>(face));
      }
      return;
    }
    std::pair near{squared_gap(branches_[branch.left().index()], point), branch.left()};
    std::pair far{squared_gap(branches_[branch.right().index()], point), branch.right()};
    if (far.first < near.first) std::swap(near, far);
    if (near.first < squared_reach) search(near.second, point, squared_reach, visit);
    if (far.first < squared_reach) search(far.second, point, squared_reach, visit);
  }

  double slack_;
  Point origin_;
  Buffer<Box> faces_;
  Buffer<Box> branches_;
};

}  // namespace facetflow::internal
