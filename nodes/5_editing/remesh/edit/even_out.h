#pragma once

#include "facetflow/nodes/remesh/edit/piece.h"

namespace facetflow::internal {

/// One round of Botsch and Kobbelt's remeshing: it splits long edges, collapses short ones, flips
/// towards six edges at a vertex, and relaxes the vertices on the source's surface. Returns the
/// number of splits and collapses. `lengths` is by vertex of the source.
///
/// It is built on CGAL's Euler operations, and not its isotropic_remeshing. That takes no field of
/// lengths before CGAL 6, and does not tell on which side of a seam a new vertex lies.
std::size_t even_out(Piece& piece, std::span<const double> lengths);

}  // namespace facetflow::internal
