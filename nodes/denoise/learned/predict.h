#pragma once

#include "facetflow/nodes/denoise/learned/estimate.h"
#include "facetflow/nodes/denoise/learned/network.h"

namespace facetflow::internal {

/// predict_normals with any network, as training needs it.
NormalEstimate predict_with(const Network& network, const Mesh& mesh, const Mesh& noisy,
                            const Neighborhood& neighborhood, const NormalEstimate& previous);

}  // namespace facetflow::internal
