#pragma once

#include "facetflow/nodes/tiles/tile_runner.h"

namespace facetflow::internal {

/// Runs a plan that has no obstacle, with about `memory` bytes beside what the process has now.
/// docs/large-meshes.md has the method. Finished tiles stay in the disk cache until the output is
/// written, so a second run goes on from them.
RunReport run_in_tiles(const TiledPlan& tiled, const RunOptions& options, std::size_t memory,
                       const TileWorkers* workers = nullptr);

}  // namespace facetflow::internal
