#pragma once

#include <array>

#include "facetflow/nodes/numerics/packed_matrix.h"

namespace facetflow::internal {

/// Guesses the solution of A x = b from the last few solutions, for a symmetric positive definite A
/// and right sides that change gradually (Fischer 1998).
class Extrapolation {
 public:
  /// Takes `x` as the latest solution. Sets it to the mixture of those so far that has the least
  /// error in the norm of A, and subtracts A x from `residual`, which holds b at first.
  void guess(const PackedMatrix& matrix, std::span<Float4> x, std::span<Float4> residual);

 private:
  static constexpr std::size_t order = 3;

  /// The latest solution and its backward differences, which unlike the solutions are far from
  /// parallel; and their products with A.
  struct Row {
    std::array<Float4, order> values;
    std::array<Float4, order> images;
  };

  [[nodiscard]] std::array<float, order> best_weights(std::span<const Float4> right_side) const;

  Buffer<Row> rows_;
};

}  // namespace facetflow::internal
