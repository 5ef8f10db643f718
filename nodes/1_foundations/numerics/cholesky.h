#pragma once

#include <memory>
#include <span>

#include "facetflow/framework/footprint.h"
#include "facetflow/nodes/numerics/sparse_rows.h"

namespace facetflow::internal {

/// The factors L D Lᵀ of a symmetric matrix, for any conditioning. Their time and memory grow
/// faster than its size.
class Cholesky {
 public:
  /// @throws Error if the matrix is singular.
  explicit Cholesky(const SparseRows<double>& matrix);

  /// @throws Error if the solution is not finite.
  [[nodiscard]] Buffer<Point> solve(std::span<const Point> right_side) const;

  static void members(const Cholesky& self, Footprint& footprint);

 private:
  struct Factors;
  std::shared_ptr<Factors> factors_;
};

}  // namespace facetflow::internal
