#pragma once

#include "facetflow/nodes/mesh/connectivity.h"

namespace facetflow::internal {

/// Lets a parallel loop over the faces add to their vertices, in one pass and with the same sums on
/// any number of threads. Get it with Connectivity::derived.
///
/// Vertices are numbered by their first faces, so a chunk of faces has a range of vertices to
/// itself. A corner at a vertex of an earlier chunk adds to a spare slot instead.
class CornerSlots {
 public:
  explicit CornerSlots(const Connectivity& connectivity);

  /// One chunk's share of setting `sums[vertex]` to `start(vertex)` plus the terms of its corners.
  /// `by_corner(face)` gives an array of three.
  template <class T, class Start, class ByCorner>
  [[gnu::always_inline]] void sum_chunk(std::size_t chunk, std::span<T> sums, const Start& start,
                                        const ByCorner& by_corner) const {
    const Chunk& own = chunks_[chunk];
    const Chunk& next = chunks_[chunk + 1];
    for (std::size_t vertex = own.vertex; vertex < next.vertex; ++vertex)
      sums[vertex] = start(vertex);
    std::fill(sums.begin() + own.spare, sums.begin() + next.spare, T{});
    const Triangle* slots = slots_.data();
    const std::size_t end = std::min((chunk + 1) * faces_per_chunk, slots_.size());
    for (std::size_t face = chunk * faces_per_chunk; face < end; ++face) {
      const auto [a, b, c] = slots[face];
      const std::array<T, 3> terms = by_corner(face);
      sums[a] += terms[0];
      sums[b] += terms[1];
      sums[c] += terms[2];
    }
  }

  /// Completes the sums, once all chunks are done.
  template <class T>
  void add_spares(std::span<T> sums) const {
    const T* spare = sums.data() + chunks_.front().spare;
    for (const Index vertex : owners_) sums[vertex] += *spare++;
  }

  [[nodiscard]] std::size_t chunk_count() const { return chunks_.size() - 1; }
  /// How long `sums` must be.
  [[nodiscard]] std::size_t slot_count() const { return chunks_.back().spare; }

  static void members(const auto& self, auto& footprint) {
    footprint(self.chunks_, self.slots_, self.owners_);
  }

 private:
  static constexpr std::size_t faces_per_chunk = 2048;

  /// Where a chunk's vertices and its spare slots start.
  struct Chunk {
    Index vertex;
    Index spare;
  };

  std::vector<Chunk> chunks_;
  Buffer<Triangle> slots_;
  std::vector<Index> owners_;  ///< The vertex of each spare slot.
};

}  // namespace facetflow::internal
