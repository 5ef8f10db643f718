#include <cmath>

#include "facetflow/nodes/numerics/chebyshev.h"
#include "facetflow/nodes/numerics/linear_solver.h"
#include "tests/support/scratch.h"

namespace facetflow::test {
namespace {

/// The Laplacian of a path, plus `shift` on its diagonal.
template <class T>
internal::SparseRows<T> path_matrix(std::size_t size, T shift) {
  return {size, [=](std::size_t i, internal::RowBuilder<T>& row) {
            row.add(i, shift);
            for (const std::size_t other : {i - 1, i + 1}) {
              if (other >= size) continue;
              row.add(i, 1);
              row.add(other, -1);
            }
          }};
}

/// The Laplacian of a grid without a border, with a little more on its diagonal.
internal::SparseRows<float> torus_matrix() {
  constexpr std::size_t side = 90;
  return {
      side * side, [](std::size_t i, internal::RowBuilder<float>& row) {
        row.add(i, 4.002F);
        for (const std::size_t step : {std::size_t{1}, side, side * side - 1, side * side - side})
          row.add((i + step) % (side * side), -1);
      }};
}

}  // namespace

TEST_CASE("a string that is pinned at both ends hangs as a parabola, by every method") {
  // The longest takes conjugate gradients more steps than they are given.
  for (const std::size_t size : {21U, 6001U}) {
    CAPTURE(size);
    std::vector<std::uint8_t> pins(size);
    pins.front() = pins.back() = 1;
    const auto height = [&](std::size_t i) { return static_cast<double>(i * (size - 1 - i)) / 2; };
    const auto error_of_heights = [&](const auto& found) {
      double error = 0;
      for (std::size_t i = 0; i < size; ++i) error = worse(error, std::abs(found(i) - height(i)));
      return error / height(size / 2);
    };
    const internal::LinearSolver solver(path_matrix(size, 0.0), {.pins = pins});
    for (const double residual : {0.0, 1e-10}) {
      Buffer<Point> x(size, Point{1, 0, 0});
      solver.solve(x, {.residual = residual});
      CHECK(error_of_heights([&](std::size_t i) { return x[i].x; }) < 1e-8);
      CHECK(x.back() == Point{});
    }
    const std::vector<Index> blocks = [&] {
      std::vector<Index> own(size);
      for (Index i = 0; i < size; ++i) own[i] = i / 16;
      return own;
    }();
    for (const auto given : {std::span(blocks), std::span<const Index>()}) {
      if (size > 100) continue;  // Floats cannot hold such a conditioning.
      Buffer<internal::Float4> x(size, internal::Float4{1, 0, 0, 0});
      internal::LinearSolver(path_matrix(size, 0.0F), {.pins = pins, .blocks = given})
          .solve(x, {.residual = 1e-5});
      CHECK(error_of_heights([&](std::size_t i) { return double{x[i][0]}; }) < 1e-3);
    }
  }
}

TEST_CASE("a system without a solution is an error, and so is a NaN") {
  for (const double residual : {0.0, 1e-8}) {
    Buffer<Point> x(50, Point{1, 0, 0});
    CHECK(error_of([&] { internal::LinearSolver(path_matrix(50, 0.0)).solve(x, {residual}); }) ==
          Has("singular"));
    x[3].y = NAN;
    CHECK(error_of([&] { internal::LinearSolver(path_matrix(50, 1.0)).solve(x, {residual}); }) ==
          Has("not finite"));
  }
  Buffer<internal::Float4> x(50, internal::Float4{1, NAN, 0, 0});
  CHECK(error_of([&] {
          internal::LinearSolver(path_matrix(50, 1.0F)).solve(x, {.change = 1e-4});
        }) == Has("not finite"));
}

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
  Buffer<Point> exact = right_side;
  internal::LinearSolver(matrix).solve(exact, {});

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
    CHECK_FALSE(internal::improve_solution({ones, product}, x, right_side, {.steps = steps}));
    return error_of(x);
  };
  CHECK(error_after(size / 2) > 0.1);
  CHECK(error_after(size) < 1e-10);
}

TEST_CASE("multigrid solves a shifted Laplacian, smooth modes included") {
  const internal::SparseRows<float> matrix = torus_matrix();
  Buffer<internal::Float4> expected;
  for (std::size_t i = 0; i < matrix.size(); ++i) {
    expected.push_back(
        internal::Float4{1, std::sin(static_cast<float>(i) / 700), static_cast<float>(i % 7), 0});
  }
  Buffer<internal::Float4> x(matrix.size());
  internal::PackedMatrix(matrix).multiply(
      expected, [&](std::size_t i, internal::Float4 product) { x[i] = product; });
  internal::LinearSolver(matrix).solve(x, {.change = 1e-4});
  float largest = 0;
  for (std::size_t i = 0; i < x.size(); ++i)
    largest = worse(largest, norm(internal::to_vector(x[i] - expected[i])));
  CHECK(largest < 2e-3);
}

TEST_CASE("one cycle of multigrid finds a constant, as its coarse levels cover every unknown") {
  const internal::SparseRows<float> matrix = torus_matrix();
  Buffer<internal::Float4> x(matrix.size(), internal::Float4{0.002F, 0, 0, 0});
  internal::LinearSolver(matrix).solve(x, {.change = 100});  // Its first step is enough.
  float largest = 0;
  for (const internal::Float4 value : x) largest = worse(largest, std::abs(value[0] - 1));
  CHECK(largest < 1e-3);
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
