#pragma once

#include <optional>
#include <vector>

#include "facetflow/nodes/mesh/mesh.h"
#include "facetflow/nodes/numerics/rotation.h"

namespace facetflow::internal {

/// Edges that are the same vector, but for their signs and rounding.
struct EdgeKind {
  Point vector;
  double share;  ///< Of all edges.
};

/// The kinds of edge in a sample of these faces, the most frequent first. The surface of a mask has
/// a few dozen. Gives none if there are hundreds.
std::vector<EdgeKind> kinds_of_edges(const Mesh& mesh, std::span<const Index> faces);

/// The smallest cell, spanned by such edges, that each of them fits into, with most along a side.
std::optional<Matrix3> smallest_cell(std::span<const EdgeKind> kinds);

}  // namespace facetflow::internal
