#pragma once

#include <optional>

#include "facetflow/nodes/tiles/run_in_tiles.h"

namespace facetflow::internal {

struct MemoryBudget {
  /// Without it, what the machine and its control groups have free.
  std::optional<std::uintmax_t> bytes;
  /// The run has the process to itself. So `bytes` are those of all of it, and are enforced.
  bool is_of_process = true;
  /// Why the caller cannot have tiles, as a clause, if so.
  std::string obstacle;
  const TileWorkers* workers = nullptr;  ///< With them, even a mesh that fits is tiled.
};

/// Runs a plan in memory if it fits, and otherwise in tiles. One that can do neither fails before
/// any work.
RunReport run_within(const Plan& plan, const RunOptions& options, const MemoryBudget& budget);

/// What a budget leaves for the work, beside the program itself. It is the same in every run.
std::size_t working_memory(const MemoryBudget& budget);

}  // namespace facetflow::internal
