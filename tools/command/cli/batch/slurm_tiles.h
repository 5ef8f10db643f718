#pragma once

#include "facetflow/framework/support/files.h"
#include "facetflow/nodes/tiles/tile_runner.h"
#include "tools/command/cli/batch/batch.h"
#include "tools/command/cli/batch/job_folder.h"

namespace facetflow::cli {

/// Runs the tiles of one mesh as Slurm job arrays, each task a `facetflow run` of one tile.
class SlurmTiles {
 public:
  /// `arguments` has the graph and its settings, and the memory of each task.
  /// @throws Error if there is no cache folder, or no Slurm.
  SlurmTiles(BatchArguments arguments, std::stop_token stop);
  SlurmTiles(const SlurmTiles&) = delete;
  SlurmTiles& operator=(const SlurmTiles&) = delete;

  [[nodiscard]] const internal::TileWorkers& workers() const { return workers_; }

 private:
  void run(std::span<const std::size_t> tiles, const internal::TileWorkers::Ended& ended) const;

  BatchArguments arguments_;
  std::stop_token stop_;
  JobFolder exchange_;
  internal::TileWorkers workers_;
};

}  // namespace facetflow::cli
