#pragma once

#include <span>

#include "facetflow/framework/buffer.h"
#include "facetflow/nodes/numerics/index.h"

namespace facetflow::internal {

/// New numbers for the rows of a table that corners refer to: vertices, texture coordinates or
/// normals. Old rows keep their order. References past them stand for samples, and those among the
/// `uses` become new rows.
struct Renumbering {
  /// Old rows go if they had a use and have lost it, unless they are `needed`. Samples come in the
  /// order of their first use.
  static Renumbering compacting(std::size_t rows, std::size_t sample_count,
                                std::span<const Index> old_uses, std::span<const Index> needed,
                                std::span<const Index> uses);

  /// Only the old rows among the `uses` stay.
  static Renumbering used_only(std::size_t rows, std::size_t sample_count,
                               std::span<const Index> uses);

  /// All old rows stay, and samples come in their own order.
  static Renumbering extending(std::size_t rows, std::size_t sample_count,
                               std::span<const Index> uses);

  /// Rewrites references in the new numbers.
  void apply(std::span<Index> uses) const;

  Buffer<Index> numbers;  ///< By reference, or `no_index`.
  Buffer<Index> kept;     ///< The old rows that stay,
  Buffer<Index> samples;  ///< and the samples that follow them.
};

}  // namespace facetflow::internal
