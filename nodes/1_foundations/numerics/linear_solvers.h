#pragma once

#include <span>

#include "facetflow/nodes/numerics/sparse_rows.h"
#include "facetflow/nodes/numerics/vec3.h"

/// Double-precision solvers for a symmetric positive definite A x = b, with three right-hand sides.
namespace facetflow::internal {

/// By Cholesky factorisation, for any conditioning. Time and memory grow faster than the size.
/// @throws Error if the matrix is singular.
Buffer<Point> solve_directly(const SparseRows<double>& matrix, std::span<const Point> right_side);

/// By conjugate gradients from `guess`, or from zero if that is empty, until the residual is
/// `tolerance` times the right side. For matrices with a strong diagonal.
Buffer<Point> solve_iteratively(const SparseRows<double>& matrix, std::span<const Point> right_side,
                                double tolerance, std::span<const Point> guess = {});

/// A matrix that need not be stored.
struct LinearOperator {
  std::span<const double> inverse_diagonal;
  /// Sets `image` to A v, and returns v · A v.
  std::function<double(std::span<const Point> v, std::span<Point> image)> multiply;

  /// Σ |v_i|² / A_ii, by which the solvers measure a residual.
  [[nodiscard]] double weighted_square(std::span<const Point> v) const;
};

/// Improves `x` by conjugate gradients, preconditioned by the diagonal, until the weighted square
/// of the residual b − A x is down to `goal`.
void improve_solution(const LinearOperator& matrix, std::span<Point> x, Buffer<Point> residual,
                      double goal, std::size_t most_steps);

Buffer<Point> multiply(const SparseRows<double>& matrix, std::span<const Point> x);

}  // namespace facetflow::internal
