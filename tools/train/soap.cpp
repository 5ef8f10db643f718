#include "tools/train/soap.h"

#include <algorithm>
#include <cmath>

#include <Eigen/Eigenvalues>

#include "facetflow/nodes/numerics/product.h"

namespace facetflow::train {
namespace {

using internal::add_product;
using Matrix = Eigen::Matrix<float, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor>;

Eigen::Map<Matrix> as_matrix(std::vector<float>& numbers, std::size_t rows) {
  return {numbers.data(), static_cast<Eigen::Index>(rows),
          static_cast<Eigen::Index>(numbers.size() / rows)};
}

}  // namespace

void Adam::condition(std::span<float> derivatives, int step) {
  const auto unbiased =
      static_cast<float>(std::sqrt(1 - std::pow(0.99, step)) / (1 - std::pow(0.95, step)));
  for (std::size_t i = 0; i < derivatives.size(); ++i) {
    // The tiny term keeps the moments of an idle weight from becoming slow subnormal numbers.
    const float derivative = derivatives[i] + 1e-12F;
    means[i] += 0.05F * (derivative - means[i]);
    squares[i] += 0.01F * (derivative * derivative - squares[i]);
    derivatives[i] = unbiased * means[i] / (std::sqrt(squares[i]) + 1e-5F);
  }
}

Soap::Axes::Axes(std::size_t count) : size(count), moments(size * size), columns(size * size) {
  as_matrix(columns, size).setIdentity();
  rows = columns;
}

std::vector<float> Soap::Axes::renew() {
  const Eigen::SelfAdjointEigenSolver<Eigen::MatrixXd> solver(
      as_matrix(moments, size).cast<double>());
  as_matrix(rows, size) = solver.eigenvectors().transpose().cast<float>();
  std::vector<float> change(size * size);
  add_product(change.data(), {rows.data(), size}, columns.data(), {size, size, size});
  as_matrix(columns, size) = as_matrix(rows, size).transpose();
  // The trace keeps an idle unit's moments from becoming subnormal.
  as_matrix(moments, size) = 0.3F * as_matrix(moments, size).array() + 1e-20F;
  return change;
}

Soap::Soap(std::size_t rows, std::size_t columns)
    : left_(rows), right_(columns), adam_(rows * columns), scratch_(rows * columns) {}

void Soap::condition(std::span<float> derivatives, int step) {
  if (step % 2 == 1) observe(derivatives);
  if (step % (step < 400 ? 20 : 200) == 1) renew_axes();
  transform(left_.rows, derivatives, right_.columns);
  adam_.condition(derivatives, step);
  transform(left_.columns, derivatives, right_.rows);
}

void Soap::observe(std::span<const float> derivatives) {
  const std::size_t rows = left_.size;
  const std::size_t columns = right_.size;
  for (std::size_t row = 0; row < rows; ++row) {
    for (std::size_t column = 0; column < columns; ++column)
      scratch_[column * rows + row] = derivatives[row * columns + column];
  }
  add_product(left_.moments.data(), {derivatives.data(), columns}, scratch_.data(),
              {rows, columns, rows});
  add_product(right_.moments.data(), {scratch_.data(), rows}, derivatives.data(),
              {columns, rows, columns});
}

void Soap::renew_axes() {
  std::vector<float> left = left_.renew();
  std::vector<float> right = right_.renew();
  as_matrix(right, right_.size).transposeInPlace();
  transform(left, adam_.means, right);
  // Variances turn with the squares of the cosines.
  for (float& cosine : left) cosine *= cosine;
  for (float& cosine : right) cosine *= cosine;
  transform(left, adam_.squares, right);
}

void Soap::transform(const std::vector<float>& left, std::span<float> matrix,
                     const std::vector<float>& right) {
  const std::size_t rows = left_.size;
  const std::size_t columns = right_.size;
  std::ranges::fill(scratch_, 0.0F);
  add_product(scratch_.data(), {left.data(), rows}, matrix.data(), {rows, rows, columns});
  std::ranges::fill(matrix, 0.0F);
  add_product(matrix.data(), {scratch_.data(), columns}, right.data(), {rows, columns, columns});
}

}  // namespace facetflow::train
