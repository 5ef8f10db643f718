#pragma once

#include <span>
#include <vector>

#include "facetflow/nodes/mesh/connectivity.h"

namespace facetflow::internal {

/// The patch of every face: the faces that share a vertex with it. Get it with
/// Connectivity::derived.
///
/// The fan of a hub counts as a few sectors instead, which are numbered after the faces.
class Patches {
 public:
  /// An edge between two faces of a patch that touches no corner of its central face.
  struct OuterEdge {
    Index patch;
    Index halfedge;
  };

  /// Consecutive faces around a hub.
  using Sector = std::span<const Index>;

  explicit Patches(const Connectivity& connectivity);

  /// Rows of `block_size` faces. Row r holds the r-th face of each patch of the block, not counting
  /// its central face; a patch with fewer repeats its central face.
  [[nodiscard]] std::span<const Index> rows(std::size_t block) const {
    const Chunk& chunk = chunks_[block / blocks_per_chunk];
    const std::size_t place = block % blocks_per_chunk;
    return std::span(chunk.rows)
        .subspan(chunk.starts[place], chunk.starts[place + 1] - chunk.starts[place]);
  }

  /// Those of the patches in one chunk of blocks, by patch. Only vertices of low valence cause
  /// them.
  [[nodiscard]] std::span<const OuterEdge> outer_edges(std::size_t chunk) const {
    return chunks_[chunk].outer_edges;
  }

  /// Each as its halfedges that leave the hub.
  [[nodiscard]] std::span<const Sector> sectors() const { return sectors_; }

  static constexpr std::size_t blocks_per_chunk = 64;

  static void members(const auto& self, auto& footprint) { footprint(self.chunks_, self.sectors_); }

 private:
  struct Chunk {
    std::vector<std::size_t> starts{0};
    Buffer<Index> rows;
    std::vector<OuterEdge> outer_edges;

    static void members(const auto& self, auto& footprint) {
      footprint(self.starts, self.rows, self.outer_edges);
    }
  };

  std::vector<Chunk> chunks_;
  std::vector<Sector> sectors_;
};

}  // namespace facetflow::internal
