#pragma once

#include <functional>
#include <span>

#include "facetflow/framework/cache/disk_cache.h"
#include "facetflow/nodes/tiles/run_tile.h"
#include "facetflow/nodes/tiles/tile_progress.h"
#include "facetflow/nodes/tiles/tiling.h"

namespace facetflow::internal {

/// Other processes that run tiles.
struct TileWorkers {
  using Ended = std::function<void(std::size_t tile, const std::string& errors)>;

  std::filesystem::path exchange;  ///< The folder of a TileExchange.
  /// Has each of these tiles worked on, and calls `ended` as each ends in any way.
  std::function<void(std::span<const std::size_t> tiles, const Ended& ended)> run;
};

/// Gets the results of tiles: from the cache, from this process or from workers.
class TileRunner {
 public:
  /// `key` is that of the graph with its files, and `disk` may be null. All must outlive this.
  TileRunner(const TiledPlan& tiled, DiskCache* disk, const Digest& key, const TileWorkers* workers,
             TileProgress& progress, Warn warn)
      : tiled_(&tiled),
        disk_(disk),
        key_(key),
        workers_(workers),
        progress_(&progress),
        warn_(std::move(warn)) {}

  using Take = std::function<void(std::size_t tile, const TileResult&)>;

  /// Does `job` to each tile, and hands `take` the results in any order.
  /// @throws TileFailure, and Error if workers fail again and again.
  void run(std::span<const StoredTile> tiles, const WholeMesh& whole, const TileJob& job,
           const Take& take);

  /// Deletes what it has put in the cache.
  void forget() const;

  std::vector<NodeReport> nodes;  ///< Summed over the tiles that have run here.

 private:
  void run_elsewhere(std::vector<std::size_t> open,
                     const std::function<MeshFile(std::size_t)>& load, const TileJob& job,
                     const Take& finish) const;
  void store(const Digest& key, const TileResult& result);

  const TiledPlan* tiled_;
  DiskCache* disk_;
  Digest key_;
  const TileWorkers* workers_;
  TileProgress* progress_;
  Warn warn_;
  std::vector<Digest> keys_;
  bool can_store_ = true;
};

}  // namespace facetflow::internal
