#pragma once

#include "facetflow/nodes/remesh/even/sizing.h"

namespace facetflow::internal {

/// At least as many as a round will split among these faces.
std::size_t count_long_edges(const Sheet& sheet, std::span<const Index> faces);

/// One round of Botsch and Kobbelt's remeshing: it splits long edges, collapses short ones, flips
/// towards six edges at a vertex, and relaxes the vertices on the source's surface. Returns the
/// number of splits and collapses.
std::size_t even_out(Sheet& sheet, Editor& editor, std::span<const Index> faces,
                     const Curves& curves, const Sizing& sizing);

}  // namespace facetflow::internal
