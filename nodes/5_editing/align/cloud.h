#pragma once

#include <optional>
#include <span>
#include <vector>

#include "facetflow/nodes/mesh/mesh.h"

namespace facetflow::internal {

/// Points of a surface, with their unit normals.
struct Cloud {
  [[nodiscard]] std::size_t size() const { return points.size(); }
  /// About `count` of them, from all over.
  [[nodiscard]] Cloud some(std::size_t count) const;
  /// Points that are `spacing` apart, with normals that are averaged over that distance. The two
  /// sides of a thin wall each get their own.
  [[nodiscard]] Cloud thinned(double spacing) const;

  std::vector<Point> points;
  std::vector<Point> normals;
  double area = 0;  ///< That which they stand for.
};

/// Points all over the selected faces, evenly. Spikes get none, since a scan's outliers can have
/// more area than its surface. It is empty if there is no area.
Cloud cloud_of(const Mesh& mesh, std::size_t count, const std::optional<Selection>& selection = {});

}  // namespace facetflow::internal
