#pragma once

#include <optional>

#include "facetflow/framework/support/memory.h"
#include "facetflow/nodes/tiles/run_in_tiles.h"

namespace facetflow::internal {

struct MemoryBudget {
  /// Without it, what the machine and its control groups have free.
  std::optional<std::uintmax_t> bytes;
  /// The work has the process to itself. So `bytes` are those of all of it, and are enforced.
  bool is_of_process = true;
};

/// A budget that is in force for some work, while this exists.
class Allowance {
 public:
  /// The work would `need` about so many bytes in memory.
  Allowance(const MemoryBudget& budget, double need);

  /// What is left beside the program itself. It is the same in every run with the same budget.
  [[nodiscard]] std::size_t working_bytes() const { return working_bytes_; }
  /// Whether the work fits, if the estimate may be off by so many times.
  [[nodiscard]] bool is_enough(double leeway = 1) const {
    return need_ <= leeway * static_cast<double>(working_bytes_);
  }
  /// "about 3 GiB of memory, but 2 GiB is free".
  [[nodiscard]] std::string shortage() const;

 private:
  std::uintmax_t bytes_;
  std::size_t working_bytes_;
  double need_;
  bool is_given_;
  std::optional<MemoryCeiling> ceiling_;
};

struct TilingChoices {
  /// Why the caller cannot have tiles, as a clause, if so.
  std::string obstacle;
  bool exceeds_if_it_must =
      false;  ///< A graph that cannot be tiled may then take all that is free.
  const TileWorkers* workers = nullptr;  ///< With them, even a mesh that fits is tiled.
};

/// Runs a plan in memory if it fits, and otherwise in tiles. One that can do neither fails before
/// any work.
RunReport run_within(const Plan& plan, const RunOptions& options, const MemoryBudget& budget,
                     const TilingChoices& choices = {});

/// What a worker does with one tile of a TileExchange.
RunReport run_posted_tile(const Plan& plan, const RunOptions& options, const MemoryBudget& budget,
                          const TileExchange& exchange, std::size_t tile);

}  // namespace facetflow::internal
