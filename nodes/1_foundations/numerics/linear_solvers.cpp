#include "facetflow/nodes/numerics/linear_solvers.h"

#include <Eigen/SparseCholesky>

#include "facetflow/framework/error.h"
#include "facetflow/nodes/numerics/conjugate_gradients.h"
#include "facetflow/nodes/numerics/tabulate.h"

namespace facetflow::internal {
namespace {

using Columns = Eigen::Matrix<double, Eigen::Dynamic, 3, Eigen::RowMajor>;

Point row_product(const SparseRows<double>& matrix, std::size_t row, std::span<const Point> x) {
  Point sum{};
  for (const auto& [column, value] : matrix[row]) sum += value * x[column];
  return sum;
}

}  // namespace

Buffer<Point> solve_directly(const SparseRows<double>& matrix, std::span<const Point> right_side) {
  const auto size = std::ssize(right_side);
  std::vector<Eigen::Triplet<double>> entries;
  for (Index row = 0; row < matrix.size(); ++row) {
    for (const auto& [column, value] : matrix[row]) {
      if (column <= row) entries.emplace_back(row, column, value);
    }
  }
  Eigen::SparseMatrix<double> lower(size, size);
  lower.setFromTriplets(entries.begin(), entries.end());
  const Eigen::SimplicialLDLT<Eigen::SparseMatrix<double>> factors(lower);
  if (factors.info() != Eigen::Success) throw Error("the linear system is singular");
  const Eigen::MatrixX3d solution =
      factors.solve(Eigen::MatrixX3d(Columns::Map(&right_side[0].x, size, 3)));
  Buffer<Point> result(right_side.size());
  Columns::Map(&result[0].x, size, 3) = solution;
  return result;
}

double LinearOperator::weighted_square(std::span<const Point> v) const {
  return parallel_sum(v.size(),
                      [&](std::size_t i) { return inverse_diagonal[i] * squared_norm(v[i]); });
}

void improve_solution(const LinearOperator& matrix, std::span<Point> x, Buffer<Point> residual,
                      double goal, std::size_t most_steps) {
  Buffer<Point> direction(x.size());
  Buffer<Point> scratch(x.size());
  const auto precondition = [&] {
    return parallel_sum(x.size(), [&](std::size_t i) {
      scratch[i] = matrix.inverse_diagonal[i] * residual[i];
      return matrix.inverse_diagonal[i] * squared_norm(residual[i]);
    });
  };
  conjugate_gradients<Point>({x, residual, scratch, direction, scratch},
                             [&] { return matrix.multiply(direction, scratch); }, precondition,
                             {.steps = most_steps, .error = goal});
}

Buffer<Point> solve_iteratively(const SparseRows<double>& matrix, std::span<const Point> right_side,
                                double tolerance, std::span<const Point> guess) {
  const std::size_t size = matrix.size();
  const Buffer<double> inverse_diagonal = tabulate(size, [&](std::size_t row) {
    return 1 / std::ranges::find(matrix[row], row, &SparseEntry<double>::column)->value;
  });
  const auto product = [&](std::span<const Point> v, std::span<Point> image) {
    return parallel_sum(size, [&](std::size_t i) {
      image[i] = row_product(matrix, i, v);
      return dot(image[i], v[i]);
    });
  };
  const LinearOperator system{inverse_diagonal, product};
  Buffer<Point> x =
      guess.empty() ? Buffer<Point>(size, Point{}) : Buffer<Point>(guess.begin(), guess.end());
  improve_solution(
      system, x,
      tabulate(size, [&](std::size_t i) { return right_side[i] - row_product(matrix, i, x); }),
      tolerance * tolerance * system.weighted_square(right_side), 1000 + 3 * size);
  return x;
}

Buffer<Point> multiply(const SparseRows<double>& matrix, std::span<const Point> x) {
  return tabulate(matrix.size(), [&](std::size_t row) { return row_product(matrix, row, x); });
}

}  // namespace facetflow::internal
