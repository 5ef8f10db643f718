#pragma once

#include "facetflow/nodes/remesh/edit/piece.h"

namespace facetflow::internal {

struct Evening {
  std::span<const double> lengths;  ///< By vertex of the source.
  bool fix_boundary = false;
};

/// One round of Botsch and Kobbelt's remeshing: it splits long edges, collapses short ones, flips
/// towards six edges at a vertex, and relaxes the vertices on the source's surface. Returns the
/// number of splits and collapses.
///
/// It is built on CGAL's Euler operations, and not its isotropic_remeshing. That takes no field of
/// lengths before CGAL 6, and does not tell on which side of a seam a new vertex lies.
std::size_t even_out(Piece& piece, const Evening& goal);

}  // namespace facetflow::internal
