#pragma once

#include <functional>
#include <vector>

#include "facetflow/nodes/io/stream/spooled_file.h"

namespace facetflow::internal {

/// The points of a table that the corners of a spooled file refer to, in whatever order they do.
///
/// The table is taken in slices that fit in memory, and the faces are read once for each. So the
/// disk is never asked for single rows.
class CornerLookup {
 public:
  /// Of a piece of faces, by corner. `no_index` gives a zero.
  using Indices = const Buffer<Index>& (*)(const MeshFile& faces);

  CornerLookup(const PieceTable& table, const PieceTable& faces, Indices indices,
               const Workspace& workspace);

  /// By corner of `rows`, which are those of that piece.
  [[nodiscard]] Buffer<Point> values(std::size_t piece, const MeshFile& rows) const;

  /// The same as a piece's own texture coordinates or normals.
  [[nodiscard]] CornerValues corner_values(std::size_t piece, const MeshFile& rows) const;

 private:
  struct Slice {
    std::size_t first = 0;
    std::size_t end = 0;
    std::vector<Stashed<Buffer<Point>>> by_piece;  ///< Of the corners that refer to it, in order.
  };

  Indices indices_;
  std::vector<Slice> slices_;
};

}  // namespace facetflow::internal
