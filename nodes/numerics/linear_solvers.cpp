#include "facetflow/nodes/numerics/linear_solvers.h"

#include <Eigen/SparseCholesky>

#include "facetflow/framework/error.h"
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

// Eigen's conjugate gradients would run on one thread, and could not be cancelled.
Buffer<Point> solve_iteratively(const SparseRows<double>& matrix, std::span<const Point> right_side,
                                double tolerance, std::span<const Point> guess) {
  const std::size_t size = matrix.size();
  const Buffer<double> inverse_diagonal = tabulate(size, [&](std::size_t row) {
    return 1 / std::ranges::find(matrix[row], row, &SparseEntry<double>::column)->value;
  });
  Buffer<Point> x =
      guess.empty() ? Buffer<Point>(size, Point{}) : Buffer<Point>(guess.begin(), guess.end());
  Buffer<Point> residual =
      tabulate(size, [&](std::size_t i) { return right_side[i] - row_product(matrix, i, x); });
  const auto weighted_square = [&](std::span<const Point> v) {
    return parallel_sum(size,
                        [&](std::size_t i) { return inverse_diagonal[i] * squared_norm(v[i]); });
  };
  const double goal = tolerance * tolerance * weighted_square(right_side);
  Buffer<Point> direction(size, Point{});
  Buffer<Point> image(size);
  double previous = 1;
  double error = weighted_square(residual);
  for (std::size_t step = 0; error > goal && step < 1000 + 3 * size; ++step) {
    const double keep = error / previous;
    parallel_for(size, [&](std::size_t i) {
      direction[i] = inverse_diagonal[i] * residual[i] + keep * direction[i];
    });
    const double curvature = parallel_sum(size, [&](std::size_t i) {
      image[i] = row_product(matrix, i, direction);
      return dot(image[i], direction[i]);
    });
    if (!(curvature > 0)) break;
    const double length = error / curvature;
    previous = error;
    error = parallel_sum(size, [&](std::size_t i) {
      x[i] += length * direction[i];
      residual[i] -= length * image[i];
      return inverse_diagonal[i] * squared_norm(residual[i]);
    });
  }
  return x;
}

Buffer<Point> multiply(const SparseRows<double>& matrix, std::span<const Point> x) {
  return tabulate(matrix.size(), [&](std::size_t row) { return row_product(matrix, row, x); });
}

}  // namespace facetflow::internal
