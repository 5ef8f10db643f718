#pragma once

#include <vector>

#include "facetflow/nodes/mesh/box_tree.h"

namespace facetflow::internal {

struct ExactStart;

/// Finds the faces that a ray along an axis passes, exactly. Their signs add up to the winding
/// number at its start: how many times a closed surface holds that point.
class Rays {
 public:
  struct Hit {
    Index face;
    int sign;          ///< 1 if the ray leaves through the face's front, and -1 if it enters there.
    bool holds_start;  ///< The ray starts in this face.
  };

  /// There must be a face. The arguments must outlive it.
  Rays(std::span<const Triangle> triangles, std::span<const Point> points)
      : triangles_(triangles), points_(points), tree_(triangles, points) {}

  /// In the order of the faces. The ray passes beside any edge
  /// or vertex in its way, as if it started a vanishing step to one side.
  [[nodiscard]] std::vector<Hit> hits(const Point& start, int axis) const;
  [[nodiscard]] std::vector<Hit> hits(const ExactStart& start, int axis) const;

 private:
  std::span<const Triangle> triangles_;
  std::span<const Point> points_;
  BoxTree tree_;
};

}  // namespace facetflow::internal
