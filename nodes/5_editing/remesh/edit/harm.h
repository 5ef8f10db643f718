#pragma once

#include "facetflow/nodes/remesh/edit/piece.h"

/// Whether a change would turn a face over, take its area away, or make a fold.
namespace facetflow::internal {

/// If both ends of an edge went to `point`.
bool collapse_harms(const Piece& piece, Piece::H halfedge, const Point& point);

bool move_harms(const Piece& piece, Piece::V vertex, const Point& point);

/// This also refuses to bend the surface much more than it is bent across the edge.
bool flip_harms(const Piece& piece, Piece::H halfedge);

}  // namespace facetflow::internal
