#include "facetflow/nodes/numerics/linear_solver.h"

#include <cmath>
#include <variant>

#include "facetflow/framework/error.h"
#include "facetflow/nodes/numerics/cholesky.h"
#include "facetflow/nodes/numerics/frontal_solver.h"
#include "facetflow/nodes/numerics/tabulate.h"

namespace facetflow::internal {
namespace {

/// A pinned unknown's row says only that it equals its right side, and no other row names it.
template <class T>
SparseRows<T> with_pins(SparseRows<T> matrix, std::span<const std::uint8_t> pins) {
  if (pins.empty()) return matrix;
  return {matrix.size(), [&](std::size_t row, RowBuilder<T>& builder) {
            if (pins[row] != 0) return builder.append(row, 1);
            for (const auto& [column, value] : matrix[row]) {
              if (pins[column] == 0) builder.append(column, value);
            }
          }};
}

template <class Entry>
void copy_solution(const Buffer<Entry>& solution, std::span<Entry> values) {
  parallel_for(values.size(), [&](std::size_t i) { values[i] = solution[i]; });
}

}  // namespace

template <>
struct LinearSolver<float>::Method {
  Method(SparseRows<float> matrix, std::span<const Index> blocks)
      : solver(choose(std::move(matrix), blocks)) {}

  static std::variant<FrontalSolver, Multigrid> choose(SparseRows<float> matrix,
                                                       std::span<const Index> blocks) {
    if (blocks.empty()) return Multigrid(std::move(matrix));
    if (Dissection dissection(matrix, blocks); FrontalSolver::suits(dissection)) {
      matrix = {};
      return FrontalSolver(std::move(dissection));
    }
    return Multigrid(std::move(matrix));
  }

  void solve(std::span<Float4> values, const Accuracy& accuracy, History& history) const {
    if (const auto* direct = std::get_if<FrontalSolver>(&solver)) {
      direct->solve(values, history.scratch);
      return;
    }
    const auto& multigrid = std::get<Multigrid>(solver);
    if (!history.levels) history.levels.emplace(multigrid);
    if (history.solution.empty()) history.solution = filled(values.size(), Float4{});
    // Each solve also takes on what the last has left, so that errors do not add up over a series.
    Buffer<Float4>& residual = history.scratch;
    if (residual.empty()) residual = filled(values.size(), Float4{});
    parallel_for(values.size(), [&](std::size_t i) { residual[i] += values[i]; });
    if (!multigrid.solve(residual, history.solution, accuracy, *history.levels))
      throw Error("the linear system is too nearly singular, or has a number that is not finite");
    copy_solution(history.solution, values);
  }

  static void members(const Method& self, Footprint& footprint) {
    std::visit([&](const auto& chosen) { footprint(chosen); }, self.solver);
  }

  std::variant<FrontalSolver, Multigrid> solver;
};

template <>
struct LinearSolver<double>::Method {
  Method(SparseRows<double> rows, std::span<const Index> /*blocks*/) : matrix(std::move(rows)) {}

  void solve(std::span<Point> values, const Accuracy& accuracy, History& history) const {
    if (history.solution.empty()) history.solution = filled(values.size(), Point{});
    if (accuracy.is_exact() || !iterate(values, accuracy, history.solution))
      history.solution = factors.get([&] { return Cholesky(matrix); }).solve(values);
    copy_solution(history.solution, values);
  }

  [[nodiscard]] bool iterate(std::span<const Point> right_side, const Accuracy& accuracy,
                             std::span<Point> x) const {
    const std::size_t size = matrix.size();
    const Buffer<double> inverse_diagonal = tabulate(size, [&](std::size_t row) {
      const auto diagonal = std::ranges::find(matrix[row], row, &SparseEntry<double>::column);
      return diagonal == matrix[row].end() ? INFINITY : 1 / diagonal->value;
    });
    const auto product = [&](std::span<const Point> v, std::span<Point> image) {
      return parallel_sum(size, [&](std::size_t i) {
        image[i] = row_product(matrix, i, v);
        return dot(image[i], v[i]);
      });
    };
    const LinearOperator system{inverse_diagonal, product};
    // On a surface, factorising costs about as much as this many steps.
    const auto steps = static_cast<std::size_t>(1000 + 10 * std::sqrt(size));
    return improve_solution(
        system, x,
        tabulate(size, [&](std::size_t i) { return right_side[i] - row_product(matrix, i, x); }),
        accuracy.stopping_rule(steps, size, system.weighted_square(right_side)));
  }

  static void members(const Method& self, Footprint& footprint) {
    footprint(self.matrix, self.factors);
  }

  SparseRows<double> matrix;
  Lazy<Cholesky> factors;
};

template <class T>
LinearSolver<T>::LinearSolver(SparseRows<T> matrix, const SolverOptions& options)
    : pins_(options.pins.begin(), options.pins.end()),
      method_(std::make_shared<const Method>(with_pins(std::move(matrix), options.pins),
                                             options.blocks)) {}

template <class T>
void LinearSolver<T>::solve(std::span<Entry> values, const Accuracy& accuracy,
                            History* history) const {
  parallel_for(pins_.size(), [&](std::size_t i) {
    if (pins_[i] != 0) values[i] = Entry{};
  });
  History none;
  method_->solve(values, accuracy, history != nullptr ? *history : none);
}

template <class T>
void LinearSolver<T>::members(const LinearSolver& self, Footprint& footprint) {
  footprint(self.pins_, self.method_);
}

template class LinearSolver<float>;
template class LinearSolver<double>;

}  // namespace facetflow::internal
