#pragma once

#include "facetflow/nodes/neighborhoods/neighborhood.h"
#include "facetflow/nodes/sd/sd_options.h"

namespace facetflow::internal {

/// The options with the η to filter with. It warns of one that does not suit the neighbourhood.
SdOptions with_eta_for(const Neighborhood& neighborhood, SdOptions options);

}  // namespace facetflow::internal
