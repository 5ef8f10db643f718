#pragma once

#include "facetflow/nodes/fields/any_field.h"
#include "facetflow/nodes/neighborhoods/neighbor_lists.h"

namespace facetflow::internal {

/// The form that most filters have: Σ_j value_j · scale · mass_j · 2^(Σ factor · |field_i −
/// field_j|²). It takes three short loops in place of a dozen. Its Gaussians have six digits, as
/// those of the built-in filters do; differences and sums are in doubles.
struct WeightedSum {
  struct Gaussian {
    const FieldView* field;
    double factor;  ///< Negative.
  };

  const FieldView* value = nullptr;
  const FieldView* mass = nullptr;  ///< Optional numbers.
  double scale = 1;
  std::vector<Gaussian> gaussians;
};

/// By lane: the sums of the weighted values' components, and last that of the weights.
using BlockSums = std::array<std::array<double, block_size>, 4>;

/// The sums of one block. False if they need more care: where a number is not finite, the weights
/// are too small for floats, or the block is not full.
bool sum_block(const WeightedSum& sum, const NeighborLists& lists, std::size_t block,
               bool with_itself, Buffer<float>& scratch, BlockSums& sums);

}  // namespace facetflow::internal
