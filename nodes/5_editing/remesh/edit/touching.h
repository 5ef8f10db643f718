#pragma once

#include <functional>
#include <optional>
#include <vector>

#include "facetflow/nodes/mesh/mesh.h"

/// CAD programs triangulate each patch by itself, so the vertices of one lie on the edges of the
/// next. To an edit those are open borders, which would come apart.
namespace facetflow::internal {

struct Stitched {
  Mesh mesh;
  Buffer<Index> origins;  ///< By vertex: the old one at that place.
  double moved = 0;       ///< The furthest that an edge went.
};

/// Splits the border edges on which vertices of another border lie, and joins them there. Nothing
/// if there are none. It leaves edges that are further than `most_move` from the vertex or that
/// have both ends fixed, and any place where joining would not give a manifold.
std::optional<Stitched> stitch(const Mesh& mesh, double most_move,
                               const std::function<bool(Index)>& is_fixed);

/// The same across a gap too, and whatever that makes of the surface.
std::optional<Stitched> stitch_all(const Mesh& mesh, double most_move);

/// The halfedges of borders that run along each other, with a gap of up to what two polygons on one
/// curve leave. Each comes with whether it has no gap.
std::vector<std::pair<Index, bool>> touching_edges(const Mesh& mesh);

}  // namespace facetflow::internal
