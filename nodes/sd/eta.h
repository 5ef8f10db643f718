#pragma once

#include <optional>

#include "facetflow/framework/error.h"
#include "facetflow/nodes/neighborhoods/neighborhood.h"

namespace facetflow::internal {

/// The η to filter with: the one that is `given`, or else the one that the neighbourhood was made
/// for, or else `fallback`. If the first two differ, `warn` is told what that does.
double choose_eta(std::optional<double> given, const Neighborhood& neighborhood, double fallback,
                  const Warn& warn);

}  // namespace facetflow::internal
