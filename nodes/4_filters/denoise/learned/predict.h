#pragma once

#include <functional>

#include "facetflow/nodes/denoise/learned/estimate.h"
#include "facetflow/nodes/denoise/learned/network.h"

namespace facetflow::internal {

struct Evidence;

/// Is shown the features of each tile, on any thread.
using TileWatcher =
    std::function<void(const Evidence&, std::size_t first_face, const TileFeatures&)>;

/// predict_normals with any network, as training needs it.
NormalEstimate predict_with(const Network& network, const Mesh& mesh, const Mesh& noisy,
                            const Neighborhood& neighborhood, const NormalEstimate& previous,
                            const TileWatcher& watch = {});

}  // namespace facetflow::internal
