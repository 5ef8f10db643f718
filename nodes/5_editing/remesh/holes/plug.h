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

/// Triangles between the vertices of a rim, whose side i leads to vertex `following[i]`.
/// `beyond[i]` is the third corner of the face outside that side. They are those that bend least
/// (Liepa 2003), or for a flat or long rim the Delaunay triangles of its outline, both by CGAL.
/// There are none if that fails. It is in span_rim.cpp.
std::vector<Triangle> span_rim(std::span<const Point> rim, std::span<const Index> following,
                               std::span<const Point> beyond, bool is_flat);

/// Triangles that close one loop or join two, whatever their shapes; and none for more loops.
std::vector<Triangle> span_anyhow(std::span<const Point> rim, std::span<const Index> following);

/// Adds vertices until the faces have the size of the rim's edges, or far from a long rim more.
/// No inner edge is left between two vertices of the rim that `are_joined` already. It is in
/// refine_plug.cpp.
void refine_plug(Plug& plug, std::span<const Index> following,
                 const std::function<bool(Index, Index)>& are_joined);

/// By vertex of a rim: the two other corners of each old face at it.
using Collar = std::vector<std::vector<std::array<Point, 2>>>;

/// Moves the new vertices so that the surface bends as little as it can, across the rim too if
/// there is a collar, and otherwise as a soap film would. Returns false if that fails. It is in
/// fair_plug.cpp.
bool fair_plug(Plug& plug, const Collar& collar);

}  // namespace facetflow::internal
