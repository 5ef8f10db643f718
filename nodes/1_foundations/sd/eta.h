#pragma once

#include "facetflow/nodes/neighborhoods/neighborhood.h"
#include "facetflow/nodes/sd/sd_options.h"

namespace facetflow::internal {

/// The options with the η to filter with. It warns of one that does not suit the neighbourhood.
SdOptions with_eta_for(const Neighborhood& neighborhood, SdOptions options);

/// The same for a signal on a mesh.
/// @throws Error if an argument belongs to another mesh, or the neighbourhood is not mutual.
SdOptions fitted_to(const Mesh& mesh, const Neighborhood& neighborhood, const SdOptions& options);

}  // namespace facetflow::internal
