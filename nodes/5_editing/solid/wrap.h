#pragma once

#include "facetflow/nodes/limits/crossings.h"
#include "facetflow/nodes/solid/shell.h"

namespace facetflow::internal {

/// Adds a thin convex part around each place at which faces meet, `margin` away from it. A union
/// then buries the place. Returns a point of each.
std::vector<Point> wrap_contacts(Shell& shell, std::span<const FacePair> pairs, double margin,
                                 const Precision& precision);

}  // namespace facetflow::internal
