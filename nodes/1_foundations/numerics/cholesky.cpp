#include "facetflow/nodes/numerics/cholesky.h"

#include <Eigen/SparseCholesky>

#include "facetflow/framework/error.h"

namespace facetflow::internal {

struct Cholesky::Factors : Eigen::SimplicialLDLT<Eigen::SparseMatrix<double>> {};

Cholesky::Cholesky(const SparseRows<double>& matrix) : factors_(std::make_shared<Factors>()) {
  std::vector<Eigen::Triplet<double>> entries;
  for (Index row = 0; row < matrix.size(); ++row) {
    for (const auto& [column, value] : matrix[row]) {
      if (column <= row) entries.emplace_back(row, column, value);
    }
  }
  Eigen::SparseMatrix<double> lower(std::ssize(matrix), std::ssize(matrix));
  lower.setFromTriplets(entries.begin(), entries.end());
  factors_->compute(lower);
  if (factors_->info() != Eigen::Success) throw Error("the linear system is singular");
}

Buffer<Point> Cholesky::solve(std::span<const Point> right_side) const {
  using Rows = Eigen::Matrix<double, Eigen::Dynamic, 3, Eigen::RowMajor>;
  const auto size = std::ssize(right_side);
  const Eigen::MatrixXd solution =
      factors_->solve(Eigen::MatrixXd(Rows::Map(&right_side[0].x, size, 3)));
  if (!solution.allFinite())
    throw Error("the linear system is too nearly singular, or has a number that is not finite");
  Buffer<Point> result(right_side.size());
  Rows::Map(&result[0].x, size, 3) = solution;
  return result;
}

void Cholesky::members(const Cholesky& self, Footprint& footprint) {
  const auto entries = self.factors_->matrixL().nestedExpression().nonZeros();
  footprint.add_bytes(static_cast<std::size_t>(entries) * (sizeof(double) + sizeof(int)));
}

}  // namespace facetflow::internal
