#pragma once

#include <span>
#include <vector>

#include "facetflow/nodes/numerics/rotation.h"

/// For formats that store a mesh once and show it in any number of places.
namespace facetflow::internal {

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

/// Enough of a copy of a stored mesh to tell another meshing of its shape from another shape.
class CopyShape {
 public:
  explicit CopyShape(const Placement& placement);

  /// As it is shown.
  void add_triangle(const Point& a, const Point& b, const Point& c);

  [[nodiscard]] bool empty() const { return faces_ == 0; }
  /// How much its placement enlarges areas.
  [[nodiscard]] double scale() const { return scale_; }
  /// Within about 5% of the larger one, since a small copy is meshed more coarsely.
  [[nodiscard]] bool is_like(const CopyShape& other) const;
  /// With the same faces too, as far as their sizes tell.
  [[nodiscard]] bool is_same(const CopyShape& other) const;

 private:
  [[nodiscard]] bool is_within(const CopyShape& other, double share) const;

  Placement back_;
  double scale_;
  std::size_t faces_ = 0;
  double area_ = 0;  ///< These are in the stored mesh's coordinates.
  Point moment_{};
  double squared_sides_ = 0;
};

/// For a small file that may show a mesh a great many times. @throws Error if so many vertices and
/// corners are too many for a mesh, or for the `memory` in bytes.
void check_scene_size(std::size_t items, std::uintmax_t memory);

}  // namespace facetflow::internal
