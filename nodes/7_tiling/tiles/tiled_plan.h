#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "facetflow/framework/graph/plan/plan.h"
#include "facetflow/nodes/io/mesh_io.h"

namespace facetflow::internal {

/// What a plan says of its need for memory, and of how it can run in tiles. Only the starts of its
/// input files, or glances at them, are read for this.
struct TiledPlan {
  /// It must outlive this.
  explicit TiledPlan(const Plan& of);

  struct File {
    const Step* step = nullptr;
    std::filesystem::path path;
    SlotId mesh = no_slot;
    Encoding encoding = Encoding::automatic;
  };

  const Plan* plan;
  File input;  ///< The largest.
  bool welds = true;
  std::vector<File> outputs;

  std::size_t triangles = 0;  ///< A guess at those of that input.
  double bytes_per_face = 0;
  double bytes = 0;  ///< For the run in memory.

  /// Why it cannot run in tiles, as a clause; or nothing if it can.
  std::string obstacle;
};

}  // namespace facetflow::internal
