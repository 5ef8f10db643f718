#pragma once

#include <span>
#include <type_traits>

#include "facetflow/framework/parallel.h"
#include "facetflow/nodes/numerics/float4.h"

namespace facetflow::internal {

/// The solver ends at the first of these that it meets.
struct StoppingRule {
  std::size_t steps = 0;
  double error = 0;   ///< Of r · M⁻¹ r.
  double change = 0;  ///< Of the sum of the squares of one step's change to x.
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
///
/// Eigen's solver would run on one thread, and could not be cancelled.
template <class T, class Multiply, class Precondition>
void conjugate_gradients(const ConjugateVectors<T> v, const Multiply& multiply,
                         const Precondition& precondition, const StoppingRule& stop) {
  using Scalar = std::conditional_t<std::is_same_v<T, Float4>, float, double>;
  double previous = 1;
  for (std::size_t step = 0; step < stop.steps; ++step) {
    const double error = precondition();
    if (!(error > stop.error)) return;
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
    if (!(curvature > 0)) return;
    const auto length = static_cast<Scalar>(error / curvature);
    const double change = parallel_sum(v.x.size(), [=](std::size_t i) {
      const T move = length * v.direction[i];
      v.x[i] += move;
      v.residual[i] -= length * v.image[i];
      return sum_of_squares(move);
    });
    if (change <= stop.change) return;
  }
}

}  // namespace facetflow::internal
