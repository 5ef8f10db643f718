#pragma once

#include <map>
#include <memory>
#include <vector>

#include "facetflow/nodes/tiles/tile_result.h"

namespace facetflow::internal {

/// One output file, put together from what the tiles give it.
class Mosaic {
 public:
  /// `input` must outlive this.
  Mosaic(const SpooledFile& input, NormalForm normals, const Workspace& workspace);

  /// In any order of the tiles.
  void add(std::size_t tile, const TileOutput& output);

  /// The input with the tiles' results in it, which must not outlive this. Where several tiles have
  /// a vertex, it lies at their weighted mean, so no seam shows. Its properties are those of the
  /// tile whose core it is in.
  [[nodiscard]] SpooledFile file() const;

 private:
  using Shares = std::map<std::size_t, Stashed<TileOutput>>;  ///< By tile.

  void lay_vertices(std::size_t piece, MeshFile& rows, const std::vector<Attribute>& columns) const;
  void lay_faces(std::size_t piece, MeshFile& rows, const std::vector<Attribute>& columns) const;

  const SpooledFile* input_;
  NormalForm normals_;
  std::shared_ptr<Spool> spool_;
  std::vector<Shares> of_vertices_;  ///< By piece.
  std::vector<Shares> of_faces_;
  std::vector<Attribute> vertex_columns_;
  std::vector<Attribute> face_columns_;
};

}  // namespace facetflow::internal
