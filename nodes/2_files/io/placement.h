#pragma once

#include <span>
#include <vector>

#include "facetflow/nodes/numerics/rotation.h"

/// For formats that store a mesh once and show it in any number of places.
namespace facetflow::internal {

/// From a mesh's own coordinates to those of what holds it.
struct Placement {
  Matrix3 linear;
  Point translation{};

  Point operator*(const Point& point) const { return linear * point + translation; }
  Placement operator*(const Placement& inner) const {
    return {linear * inner.linear, *this * inner.translation};
  }
  /// It must not hide.
  [[nodiscard]] Placement inverse() const {
    const Matrix3 back = linear.inverse();
    return {back, Point{} - back * translation};
  }
  /// Scaling to nothing is how exporters hide a part.
  [[nodiscard]] bool hides() const { return linear.determinant() == 0; }
  /// A mirror image is wound the other way.
  [[nodiscard]] bool mirrors() const { return linear.determinant() < 0; }
};

/// The values that go back into a stored mesh. Of the places that show a vertex, the first counts.
class StoredPoints {
 public:
  explicit StoredPoints(std::vector<Point> points);

  [[nodiscard]] const Point& before(std::size_t row) const { return before_[row]; }
  [[nodiscard]] const std::vector<Point>& after() const { return after_; }
  void propose(std::size_t row, const Point& point);

  /// Whether a later place wanted a vertex elsewhere, by more than rounding.
  [[nodiscard]] bool has_overruled() const { return has_overruled_; }

 private:
  std::vector<Point> before_;
  std::vector<Point> after_;
  std::vector<bool> settled_;
  double tolerance_ = 0;
  bool has_overruled_ = false;
};

/// For a small file that may show a mesh a great many times. @throws Error if so many vertices and
/// corners are too many for a mesh, or for the `memory` in bytes.
void check_scene_size(std::size_t items, std::uintmax_t memory);

}  // namespace facetflow::internal
