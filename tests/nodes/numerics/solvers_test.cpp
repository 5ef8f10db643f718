#include <cmath>

#include "facetflow/nodes/numerics/chebyshev.h"
#include "facetflow/nodes/numerics/linear_solver.h"
#include "facetflow/nodes/numerics/multigrid.h"
#include "tests/support/scratch.h"

namespace facetflow::test {

TEST_CASE("conjugate gradients solve for n unknowns in n steps, as Cholesky's method does") {
  constexpr std::size_t size = 12;
  const internal::SparseRows<double> matrix(size, [](std::size_t i, auto& row) {
    row.add(i, 2 + 0.01 * static_cast<double>(i));
    if (i > 0) row.add(i - 1, -1);
    if (i + 1 < size) row.add(i + 1, -1);
  });
  Buffer<Point> right_side(size, Point{});
  right_side[0] = {1, 0, 2};
  right_side[7] = {0, 3, -1};
  const Buffer<Point> exact = internal::solve_directly(matrix, right_side);

  const std::vector<double> ones(size, 1);
  const auto product = [&](std::span<const Point> v, std::span<Point> image) {
    std::ranges::copy(internal::multiply(matrix, v), image.begin());
    return parallel_sum(size, [&](std::size_t i) { return dot(v[i], image[i]); });
  };
  const auto error_of = [&](std::span<const Point> x) {
    return std::sqrt(
        parallel_sum(size, [&](std::size_t i) { return squared_norm(x[i] - exact[i]); }));
  };
  const auto error_after = [&](std::size_t steps) {
    Buffer<Point> x(size, Point{});
    internal::improve_solution({ones, product}, x, right_side, 0, steps);
    return error_of(x);
  };
  CHECK(error_after(size / 2) > 0.1);
  CHECK(error_after(size) < 1e-10);
  CHECK(error_of(internal::solve_iteratively(matrix, right_side, 1e-12)) < 1e-10);
}

TEST_CASE("multigrid solves a shifted Laplacian, smooth modes included") {
  constexpr std::size_t side = 90;
  const internal::SparseRows<float> matrix(side * side, [](std::size_t i, auto& row) {
    row.add(i, 4.002F);
    for (const std::size_t step : {std::size_t{1}, side, side * side - 1, side * side - side})
      row.add((i + step) % (side * side), -1);
  });
  Buffer<internal::Float4> expected;
  for (std::size_t i = 0; i < matrix.size(); ++i) {
    expected.push_back(
        internal::Float4{1, std::sin(static_cast<float>(i) / 700), static_cast<float>(i % 7), 0});
  }
  Buffer<internal::Float4> residual(matrix.size());
  internal::PackedMatrix(matrix).multiply(
      expected, [&](std::size_t i, internal::Float4 product) { residual[i] = product; });
  const internal::Multigrid solver(matrix);
  internal::Multigrid::Workspace work(solver);
  Buffer<internal::Float4> x(matrix.size(), internal::Float4{});
  solver.solve(residual, x, 1e-4, work);
  float largest = 0;
  for (std::size_t i = 0; i < x.size(); ++i)
    largest = std::max(largest, norm(internal::to_vector(x[i] - expected[i])));
  CHECK(largest < 2e-3);
}

TEST_CASE("a Chebyshev series of a matrix scales each eigenvector by its function") {
  const std::vector<float> eigenvalues{-1, -0.3F, 0.5F, 1};
  const internal::PackedMatrix matrix(internal::SparseRows<float>(
      eigenvalues.size(), [&](std::size_t i, auto& row) { row.add(i, eigenvalues[i]); }));
  const Buffer<internal::Float4> values(eigenvalues.size(), internal::Float4{2, 0, 0, 0});
  const std::array series{internal::chebyshev_series([](double x) { return std::exp(x); }, 8),
                          internal::chebyshev_series([](double x) { return x * x; }, 2)};
  const auto results = internal::filtered(matrix, values, series);
  for (std::size_t i = 0; i < eigenvalues.size(); ++i) {
    CHECK(results[0][i][0] == doctest::Approx(2 * std::exp(eigenvalues[i])));
    CHECK(results[1][i][0] == doctest::Approx(2 * eigenvalues[i] * eigenvalues[i]));
  }
}

TEST_CASE("values for one column add up, however long the row") {
  constexpr std::size_t length = 1000;
  const internal::SparseRows<double> matrix(2, [](std::size_t, auto& row) {
    for (std::size_t i = 0; i < 3 * length; ++i) row.add(7 * i % length, 1);
  });
  CHECK(matrix[1].size() == length);
  CHECK(std::ranges::count(matrix[1], 3.0, &internal::SparseEntry<double>::value) == length);
}

}  // namespace facetflow::test
