#pragma once

#include <span>

#include "facetflow/framework/buffer.h"
#include "facetflow/nodes/numerics/index.h"
#include "facetflow/nodes/numerics/vec3.h"

namespace facetflow::internal {

/// For each point, the index of the first point that is exactly equal to it.
Buffer<Index> first_coincident(std::span<const Point> points);

/// The same for points that differ only by rounding: by at most a ten-thousandth of the usual
/// coordinate, or a tenth of that far from the origin, and by little beside the `edges`, which are
/// the shortest at each point.
Buffer<Index> first_within_rounding(std::span<const Point> points, std::span<const double> edges);

}  // namespace facetflow::internal
