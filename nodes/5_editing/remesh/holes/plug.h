#pragma once

#include <functional>
#include <span>
#include <vector>

#include "facetflow/nodes/mesh/file/corners.h"
#include "facetflow/nodes/numerics/vec3.h"

namespace facetflow::internal {

/// The faces that fill one hole.
struct Plug {
  std::size_t rim_size = 0;
  std::vector<Point> points;  ///< Those of the rim in its order, and then the new ones.
  std::vector<Triangle> triangles;
};

/// Spans a rim with CGAL's triangulation of the least bending, and refines that to the density of
/// the rim (Liepa 2003). `beyond[i]` is the third corner of the face outside the side from i to
/// i + 1. No new edge joins two vertices of the rim that `are_joined` already. There are no
/// triangles if it fails. It is in span_rim.cpp.
Plug span_rim(std::span<const Point> rim, std::span<const Point> beyond,
              const std::function<bool(Index, Index)>& are_joined);

/// By vertex of a rim: the two other corners of each old face at it.
using Collar = std::vector<std::vector<std::array<Point, 2>>>;

/// Moves the new vertices so that the surface bends as little as it can, across the rim too if
/// there is a collar, and otherwise as a soap film would. Returns false if that fails. It is in
/// fair_plug.cpp.
bool fair_plug(Plug& plug, const Collar& collar);

}  // namespace facetflow::internal
