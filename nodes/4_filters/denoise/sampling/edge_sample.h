#pragma once

#include <functional>
#include <vector>

#include "facetflow/nodes/mesh/mesh.h"

namespace facetflow::internal {

/// Some edges of a mesh, as vectors. Those that lie in parallel planes show a lattice, or terraces.
class EdgeSample {
 public:
  explicit EdgeSample(const Mesh& mesh);

  /// The direction that most edges lie across: of all, of those within 60° of a line along the unit
  /// vector `other`, or of those perpendicular to it.
  [[nodiscard]] Point commonest_axis() const;
  [[nodiscard]] Point commonest_axis_near(const Point& other) const;
  [[nodiscard]] Point commonest_axis_across(const Point& other) const;

  /// The share of the edges that lie across `axis`, but across none of `others`.
  [[nodiscard]] double share_across(const Point& axis,
                                    std::initializer_list<Point> others = {}) const;

 private:
  [[nodiscard]] Point best_of(std::size_t trials,
                              const std::function<Point(std::size_t)>& propose) const;

  std::vector<Point> edges_;
};

}  // namespace facetflow::internal
