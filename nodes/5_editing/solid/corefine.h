#pragma once

#include <map>

#include "facetflow/nodes/limits/crossings.h"
#include "facetflow/nodes/solid/exact.h"
#include "facetflow/nodes/solid/shell.h"

namespace facetflow::internal {

/// The pieces into which faces cut each other.
struct Corefinement {
  std::vector<ExactPoint> points;  ///< New ones, which are numbered after the shell's.
  std::map<Index, std::vector<Triangle>> pieces;  ///< By face, for those in a pair.

  /// Of a vertex of the shell or a new one.
  [[nodiscard]] ExactPoint point_of(const Shell& shell, Index vertex) const {
    return vertex < shell.points.size() ? exactly(shell.points[vertex])
                                        : points[vertex - shell.points.size()];
  }
};

/// Splits both faces of each pair along all that they have in common, with CGAL's intersections and
/// constrained triangulation. Its own corefinement takes only two surfaces that are each sound.
/// The faces must have area, and no two vertices one place.
Corefinement corefine(const Shell& shell, std::span<const FacePair> pairs);

}  // namespace facetflow::internal
