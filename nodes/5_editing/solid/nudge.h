#pragma once

#include "facetflow/nodes/limits/crossings.h"
#include "facetflow/nodes/solid/shell.h"

/// Tiny moves that take a shell's faces out of positions which only exact numbers could hold.
namespace facetflow::internal {

/// Joins the ends of those edges of unchecked faces that are no longer than `length`, and all
/// vertices in one place. The oldest stays.
void drop_short_edges(Shell& shell, double length);

/// Where faces lie on each other but for rounding, moves their corners outward until they plainly
/// overlap. Otherwise a cut would leave cracks of that width. Returns whether any did.
bool swell_grazing(Shell& shell, std::span<const FacePair> pairs, const Precision& precision);

/// Moves the corners of these faces to a grid, on which what is nearly degenerate becomes so
/// exactly.
void snap_to_grid(Shell& shell, std::span<const FacePair> pairs, double spacing);

}  // namespace facetflow::internal
