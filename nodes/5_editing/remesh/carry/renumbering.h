#pragma once

#include <span>

#include "facetflow/framework/buffer.h"
#include "facetflow/nodes/numerics/index.h"

namespace facetflow::internal {

/// New numbers for the rows of a table that corners refer to: vertices, texture coordinates or
/// normals. Old rows keep their order, and go only if they had a use and have lost it. References
/// past the old rows stand for samples, which become new rows in the order of their first use.
struct Renumbering {
  /// `uses` is rewritten in the new numbers. The rows in `needed` stay in any case.
  Renumbering(std::size_t rows, std::size_t sample_count, std::span<const Index> old_uses,
              std::span<const Index> needed, std::span<Index> uses);

  Buffer<Index> numbers;  ///< By reference, or `no_index`.
  Buffer<Index> kept;     ///< The old rows that stay,
  Buffer<Index> samples;  ///< and the samples that follow them.
};

}  // namespace facetflow::internal
