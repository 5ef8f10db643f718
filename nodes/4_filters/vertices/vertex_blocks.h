#pragma once

#include <algorithm>
#include <span>
#include <vector>

#include <boost/container/small_vector.hpp>

#include "facetflow/nodes/mesh/connectivity.h"

namespace facetflow::internal {

/// Consecutive vertices and all faces that touch them, as a small mesh with numbers of its own. A
/// loop over its faces can add to sums at its vertices while other threads do other blocks, and
/// those sums never leave the processor's cache.
struct VertexBlock {
  Index first = 0;         ///< The mesh's number of its vertex 0.
  Index size = 0;          ///< How many vertices are its own.
  Buffer<Index> outside;   ///< The other vertices of its faces, which it numbers from `size`.
  std::span<Index> faces;  ///< In the mesh's numbers.
  std::span<Triangle> triangles;  ///< In its own.
  std::size_t faces_before = 0;   ///< In all earlier blocks together.

  static constexpr Index usual_size = 2048;
  /// Values by its vertices. They usually fit on the stack, so that threads do not wait for the
  /// heap.
  template <class T>
  using Values = boost::container::small_vector<T, usual_size * 5 / 4>;

  /// Values by the mesh's vertices, in the block's numbers.
  template <class T>
  [[nodiscard]] Values<T> copy_of(std::span<const T> values) const {
    Values<T> all(size + outside.size(), boost::container::default_init);
    T* own = all.data();
    for (std::size_t i = 0; i < outside.size(); ++i) own[size + i] = values[outside[i]];
    std::copy_n(&values[first], size, own);
    return all;
  }

  static void members(const auto& self, auto& footprint) { footprint(self.outside); }
};

/// All vertices, in blocks, which share about one face in fifteen. Get it with
/// Connectivity::derived.
struct VertexBlocks {
  explicit VertexBlocks(const Connectivity& connectivity);

  std::vector<VertexBlock> blocks;
  Buffer<Index> faces;         ///< Of one block after another,
  Buffer<Triangle> triangles;  ///< as are these.

  static void members(const auto& self, auto& footprint) {
    footprint(self.blocks, self.faces, self.triangles);
  }
};

}  // namespace facetflow::internal
