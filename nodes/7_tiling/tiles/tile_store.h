#pragma once

#include <optional>
#include <vector>

#include "facetflow/nodes/tiles/layout.h"

namespace facetflow::internal {

/// The tiles of a spooled mesh, on disk. A tile has each face with a corner in its region, and
/// keeps the file's order. It has the file's normals, and those of its properties that are not
/// lists.
class TileStore {
 public:
  /// It goes through the file once, however its faces are ordered.
  TileStore(const SpooledFile& file, const CellMap& map, std::span<const Region> regions,
            const Halo& halo, const Workspace& workspace, const Progress& progress = {});

  [[nodiscard]] std::size_t face_count(std::size_t tile) const { return tiles_[tile].faces; }

  [[nodiscard]] MeshFile load(std::size_t tile, const WholeMesh& whole) const;

 private:
  class Cutter;

  /// The rows that one piece of the file gives to one tile.
  struct Share {
    Stashed<MeshFile> rows;
    std::size_t count = 0;
    std::size_t corners = 0;
  };

  struct Stored {
    std::vector<Share> vertex_shares;
    std::vector<Share> face_shares;
    /// The centres of cells, and the triangles among them. Corners count these after the file's
    /// vertices.
    Stashed<Buffer<Point>, std::vector<Triangle>> proxy;
    std::size_t faces = 0;
  };

  std::string extension_;
  std::vector<Attribute> vertex_columns_;  ///< Without rows.
  std::vector<Attribute> face_columns_;
  bool has_normals_;
  std::vector<Stored> tiles_;
};

}  // namespace facetflow::internal
