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

Buffer<Point> multiply(const SparseRows<double>& matrix, std::span<const Point> x);

}  // namespace facetflow::internal
