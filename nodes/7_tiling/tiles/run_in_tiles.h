#pragma once

#include <functional>
#include <span>

#include "facetflow/nodes/tiles/run_tile.h"

namespace facetflow::internal {

/// Other processes that run tiles.
struct TileWorkers {
  std::filesystem::path exchange;  ///< The folder of a TileExchange.
  /// Has each of these tiles worked on, and calls `ended(tile, errors)` once that has ended in any
  /// way.
  using Ended = std::function<void(std::size_t tile, const std::string& errors)>;
  std::function<void(std::span<const std::size_t> tiles, const Ended& ended)> run;
};

/// Where the scratch files go: in $TMPDIR, or else beside `file`. The usual folder for such files
/// is often in memory.
std::filesystem::path scratch_folder(const std::filesystem::path& file);

/// @throws Error, naming the folder, unless its disk has room for so many bytes.
void require_room(const std::filesystem::path& folder, double bytes);

/// The most faces that a tile may have in so much memory.
std::size_t faces_per_tile(std::size_t memory, double bytes_per_face);

/// Runs a plan that has no obstacle, with about `memory` bytes beside what the process has now.
/// docs/large-meshes.md has the method. Finished tiles stay in the disk cache until the output is
/// written, so a second run goes on from them.
RunReport run_in_tiles(const TiledPlan& tiled, const RunOptions& options, std::size_t memory,
                       const TileWorkers* workers = nullptr);

}  // namespace facetflow::internal
