#pragma once

#include "facetflow/nodes/mesh/box_tree.h"
#include "facetflow/nodes/mesh/nearest.h"

namespace facetflow::internal {

/// Finds the nearest point of a mesh's surface. Queries may run in parallel.
class SurfaceIndex {
 public:
  explicit SurfaceIndex(const Mesh& mesh)
      : mesh_(mesh), tree_(mesh.triangles(), mesh.points().values()) {}

  [[nodiscard]] Spot nearest(const Point& query) const {
    return improved({.squared_distance = INFINITY}, query, 0);
  }

  /// The same, but sooner if the face `near` is. Any point within `enough` will do.
  [[nodiscard]] Spot nearest(const Point& query, Index near, double enough = 0) const {
    return improved(head_for(mesh_, near, query), query, enough * enough);
  }

  /// The same, but without a face if none is within `reach`. `near` may be `no_index`.
  [[nodiscard]] Spot nearest_within(const Point& query, double reach, Index near) const {
    const Spot start = near != no_index ? head_for(mesh_, near, query) : Spot();
    const bool helps = near != no_index && start.squared_distance < reach * reach;
    return improved(helps ? start : Spot{.squared_distance = reach * reach}, query, 0);
  }

 private:
  [[nodiscard]] Spot improved(Spot best, const Point& query, double squared_enough) const;

  Mesh mesh_;
  BoxTree tree_;
};

}  // namespace facetflow::internal
