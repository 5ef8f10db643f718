#include "facetflow/nodes/numerics/conjugate_gradients.h"

namespace facetflow::internal {

double LinearOperator::weighted_square(std::span<const Point> v) const {
  return parallel_sum(v.size(),
                      [&](std::size_t i) { return inverse_diagonal[i] * squared_norm(v[i]); });
}

bool improve_solution(const LinearOperator& matrix, std::span<Point> x, Buffer<Point> residual,
                      const StoppingRule& stop) {
  Buffer<Point> direction(x.size());
  Buffer<Point> scratch(x.size());
  const auto precondition = [&] {
    return parallel_sum(x.size(), [&](std::size_t i) {
      scratch[i] = matrix.inverse_diagonal[i] * residual[i];
      return matrix.inverse_diagonal[i] * squared_norm(residual[i]);
    });
  };
  return conjugate_gradients<Point>(
      {x, residual, scratch, direction, scratch},
      [&] { return matrix.multiply(direction, scratch); }, precondition, stop);
}

}  // namespace facetflow::internal
