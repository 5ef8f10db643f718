#pragma once

#include "facetflow/nodes/fields/any_field.h"

namespace facetflow::internal {

/// `gather` takes so many elements at once, each in a lane. A register has a row of such lanes for
/// each sample that is a neighbour of any of them. So a neighbour's value is one broadcast, as in
/// the built-in filters. Dense rows, with another neighbour in each lane, spend more on fetching
/// than they save on arithmetic.
inline constexpr std::size_t pair_lanes = 8;
inline constexpr std::size_t pair_rows =
    49;  ///< Odd, so that registers fall on different sets of the cache.
inline constexpr std::size_t pair_register = pair_rows * pair_lanes;

/// Up to `pair_rows` neighbours, each with the lanes whose neighbour it is.
struct PairRows {
  std::span<const Index> samples;
  std::span<const std::uint8_t> masks;
};

/// By lane: the sums of the weighted values' components, and last that of the weights.
using PairSums = std::array<std::array<double, pair_lanes>, 4>;

/// What `gather` does besides the arithmetic of formulas.
struct PairKernels {
  /// Fills one or three registers with the neighbours' values.
  void (*load)(const FieldView& field, const PairRows& rows, double* registers);

  /// A multiple of the squared distance from the first row of `own` to the neighbours' values.
  void (*squared_distance)(const FieldView& field, const PairRows& rows, const double* own,
                           double factor, double* result);

  /// Adds one or three registers to `sums`. It adds nothing and returns false if that meets a
  /// number which is not finite.
  bool (*add)(std::span<const double* const> values, const PairRows& rows, const double* weights,
              PairSums& sums);
};

/// Those for the running processor.
PairKernels pair_kernels();

}  // namespace facetflow::internal
