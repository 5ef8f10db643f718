#pragma once

#include "facetflow/nodes/remesh/even/sizing.h"

namespace facetflow::internal {

/// For the edges among these faces that are too long, and a few that may get so.
std::size_t room_for_splits(const Sheet& sheet, std::span<const Index> faces);

/// By round: the number of splits and collapses. Two rounds go together, while the piece is in the
/// cache.
using RoundChanges = std::array<std::size_t, 2>;

/// Rounds of Botsch and Kobbelt's remeshing. Each splits long edges, collapses short ones, flips
/// towards six edges at a vertex, and relaxes the vertices along the surface. The last pass has
/// only the second round. Unless it `lands`, that too leaves knots slightly off the source where it
/// is nearly flat.
RoundChanges even_out(Sheet& sheet, Editor& editor, std::span<const Index> faces,
                      const Curves& curves, const Sizing& sizing, bool is_last, bool lands);

/// Puts knots back on the source that the last pass did not reach. The editor has the whole sheet.
void land_knots(Sheet& sheet, Editor& editor, std::span<const Index> knots);

}  // namespace facetflow::internal
