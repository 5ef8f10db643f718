#pragma once

#include <memory>
#include <span>
#include <vector>

#include "facetflow/nodes/tiles/tile_store.h"

namespace facetflow::internal {

/// One tile on disk.
struct StoredTile {
  std::shared_ptr<const TileStore> store;
  std::size_t index = 0;
  Bounds box;
  std::size_t most_faces = 0;  ///< What it was laid out for.

  [[nodiscard]] std::size_t face_count() const { return store->face_count(index); }
  [[nodiscard]] MeshFile load(const WholeMesh& whole) const { return store->load(index, whole); }
};

/// Cuts a spooled mesh. It holds a few bytes for each vertex, so let it go before tiles are run.
class Tiling {
 public:
  /// The arguments must outlive this.
  Tiling(const SpooledFile& file, std::size_t most_faces, const Workspace& workspace);

  /// With estimates of its area and lengths.
  [[nodiscard]] const WholeMesh& whole() const { return map_.whole; }

  /// One small patch of the mesh.
  [[nodiscard]] MeshFile patch() const;

  /// For a graph of this reach. The last of them is a sample of patches, if that is asked for.
  /// @throws TooLittleMemory
  [[nodiscard]] std::vector<StoredTile> cut(const Dependence& reach, bool with_sample,
                                            const Progress& progress) const;

  /// Smaller ones in the place of these. @throws TooLittleMemory
  [[nodiscard]] std::vector<StoredTile> cut_smaller(std::span<const StoredTile> tiles,
                                                    const Dependence& reach) const;

 private:
  [[nodiscard]] std::vector<StoredTile> store(std::span<const Region> regions, const Halo& halo,
                                              std::size_t most_faces,
                                              const Progress& progress) const;

  const SpooledFile* file_;
  const Workspace* workspace_;
  std::size_t most_faces_;
  CellMap map_;
};

/// The most faces that a tile may have in so much memory.
std::size_t faces_per_tile(std::size_t memory, double bytes_per_face);

}  // namespace facetflow::internal
