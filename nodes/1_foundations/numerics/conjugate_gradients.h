#pragma once

#include <algorithm>
#include <cmath>
#include <functional>
#include <limits>
#include <span>
#include <type_traits>

#include "facetflow/framework/buffer.h"
#include "facetflow/framework/parallel.h"
#include "facetflow/nodes/numerics/float4.h"

namespace facetflow::internal {

/// The solver ends at the first of these that it meets.
struct StoppingRule {
  std::size_t steps = 0;
  double error = 0;   ///< Of r · M⁻¹ r.
  double change = 0;  ///< Of the sum of the squares of one step's change to x.
};

/// When a solution is good enough: as soon as it meets one of these.
struct Accuracy {
  double residual = 0;  ///< As a share of the right side.
  double change = 0;    ///< What the last step changed in x, as a root mean square.

  [[nodiscard]] bool is_exact() const { return residual == 0 && change == 0; }
  /// `right_side` is b · M⁻¹ b.
  [[nodiscard]] StoppingRule stopping_rule(std::size_t steps, std::size_t unknowns,
                                           double right_side) const {
    return {steps, residual * residual * right_side,
            change * change * static_cast<double>(unknowns)};
  }
};

/// Vectors as long as x. The solver never needs `preconditioned` and `image` at once, so they may
/// share their memory.
template <class T>
struct ConjugateVectors {
  std::span<T> x;               ///< A guess at first.
  std::span<T> residual;        ///< r = b − A x, before and after.
  std::span<T> preconditioned;  ///< M⁻¹ r
  std::span<T> direction;       ///< d
  std::span<T> image;           ///< A d
};

inline double sum_of_squares(const Point& v) {
  return squared_norm(v);
}
inline double sum_of_squares(Float4 v) {
  return static_cast<double>(sum_of_lanes(v * v)[0]);
}

/// Preconditioned conjugate gradients for a symmetric positive definite A x = b, whose entries are
/// Points or Float4s. `multiply()` sets `image` and returns d · A d; `precondition()` sets
/// `preconditioned` and returns r · M⁻¹ r. Each sums while it writes, to spare a pass over memory.
/// Returns false if the steps ran out, or A proved not to be positive definite and finite.
///
/// Eigen's solver would run on one thread, and could not be cancelled.
template <class T, class Multiply, class Precondition>
[[nodiscard]] bool conjugate_gradients(const ConjugateVectors<T> v, const Multiply& multiply,
                                       const Precondition& precondition, const StoppingRule& stop) {
  using Scalar = std::conditional_t<std::is_same_v<T, Float4>, float, double>;
  double previous = 1;
  for (std::size_t step = 0; step < stop.steps; ++step) {
    const double error = precondition();
    if (!std::isfinite(error)) return false;
    // Below this the products that follow would underflow.
    if (error <= std::max(stop.error, 1e8 * std::numeric_limits<Scalar>::min())) return true;
    const auto keep = static_cast<Scalar>(error / previous);
    previous = error;
    parallel_for(
        v.x.size(),
        [=](std::size_t i) {
          v.direction[i] =
              step > 0 ? v.preconditioned[i] + keep * v.direction[i] : v.preconditioned[i];
        },
        4 * default_grain);

    const double curvature = multiply();
    if (!(curvature > 0)) return false;
    const auto length = static_cast<Scalar>(error / curvature);
    const double change = parallel_sum(v.x.size(), [=](std::size_t i) {
      const T move = length * v.direction[i];
      v.x[i] += move;
      v.residual[i] -= length * v.image[i];
      return sum_of_squares(move);
    });
    if (change <= stop.change) return true;
  }
  return false;
}

/// A matrix that need not be stored.
struct LinearOperator {
  std::span<const double> inverse_diagonal;
  /// Sets `image` to A v, and returns v · A v.
  std::function<double(std::span<const Point> v, std::span<Point> image)> multiply;

  /// Σ |v_i|² / A_ii, by which a residual is measured.
  [[nodiscard]] double weighted_square(std::span<const Point> v) const;
};

/// Conjugate gradients from `x`, preconditioned by the diagonal. `residual` is b − A x.
[[nodiscard]] bool improve_solution(const LinearOperator& matrix, std::span<Point> x,
                                    Buffer<Point> residual, const StoppingRule& stop);

}  // namespace facetflow::internal
