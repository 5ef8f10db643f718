#pragma once

#include "facetflow/nodes/remesh/carry/draft.h"
#include "facetflow/nodes/remesh/holes/make_plug.h"

namespace facetflow::internal {

/// The draft that adds a plug for each rim. Values within a plug are blends of those on its rim.
/// Where a rim crosses seams of the texture, each new face stays in the chart that is nearest.
Draft draft_of_plugs(const Mesh& mesh, std::span<const Rim> rims,
                     std::span<const FittedPlug> plugs);

}  // namespace facetflow::internal
