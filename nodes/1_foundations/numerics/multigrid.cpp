#include "facetflow/nodes/numerics/multigrid.h"

#include <cmath>

#include "facetflow/nodes/numerics/tabulate.h"

namespace facetflow::internal {
namespace {

using Matrix = SparseRows<float>;

struct RowSizes {
  float diagonal = 0;
  float others = 0;  ///< The sum of their magnitudes.

  /// A row that its diagonal dominates this much is solved by smoothing alone.
  [[nodiscard]] bool is_easy() const { return others <= 0.5F * diagonal; }

  /// The usual damping of 0.8 for a Laplacian's row, none for a lone unknown, and always stable.
  [[nodiscard]] float jacobi_step() const {
    return 1 / std::max(diagonal + 0.25F * others, 0.55F * (diagonal + others));
  }
};

Buffer<RowSizes> measure_rows(const Matrix& matrix) {
  return tabulate(matrix.size(), [&](std::size_t row) {
    RowSizes sizes;
    for (const auto& [column, value] : matrix[row])
      (column == row ? sizes.diagonal : sizes.others) += std::abs(value);
    return sizes;
  });
}

/// Groups the unknowns around roots, each with its strongly coupled neighbours. Easy rows are left
/// out. Returns each unknown's group, or `no_index`.
Buffer<Index> aggregate(const Matrix& matrix, const Buffer<RowSizes>& sizes, Index& count) {
  Buffer<Index> groups(matrix.size(), no_index);
  const auto is_strong = [&](std::size_t row, const SparseEntry<float>& entry) {
    return entry.column == row ||
           (-entry.value >= 0.04F * sizes[row].diagonal && !sizes[entry.column].is_easy());
  };
  for (std::size_t row = 0; row < matrix.size(); ++row) {
    const bool is_root = groups[row] == no_index && !sizes[row].is_easy() &&
                         std::ranges::none_of(matrix[row], [&](const SparseEntry<float>& entry) {
                           return groups[entry.column] != no_index && is_strong(row, entry);
                         });
    if (!is_root) continue;
    for (const SparseEntry<float>& entry : matrix[row]) {
      if (is_strong(row, entry)) groups[entry.column] = count;
    }
    ++count;
  }
  return tabulate(matrix.size(), [&](std::size_t row) {
    if (groups[row] != no_index || sizes[row].is_easy()) return groups[row];
    SparseEntry<float> strongest{no_index, 0};
    for (const auto& [column, value] : matrix[row]) {
      if (groups[column] != no_index && value < strongest.value)
        strongest = {groups[column], value};
    }
    return strongest.column;
  });
}

}  // namespace

Multigrid::Multigrid(Matrix matrix) {
  for (;;) {
    const Buffer<RowSizes> sizes = measure_rows(matrix);
    Level& level = levels_.emplace_back(
        Level{.matrix = PackedMatrix(matrix), .steps = tabulate(sizes.size(), [&](std::size_t row) {
                                                return sizes[row].jacobi_step();
                                              })});
    Index count = 0;
    const Buffer<Index> groups = aggregate(matrix, sizes, count);
    if (count == 0 || count > matrix.size() * 9 / 10) return;

    // Each coarse unknown stands for its group's indicator function after one step of smoothing.
    const Matrix prolongation(matrix.size(), [&](std::size_t row, RowBuilder<float>& builder) {
      for (const auto& [column, value] : matrix[row]) {
        if (groups[column] == no_index) continue;
        builder.add(groups[column], (column == row ? 1.0F : 0.0F) - level.steps[row] * value);
      }
    });
    const Matrix restriction = prolongation.transposed(count);
    level.prolongation = PackedMatrix(prolongation);
    level.restriction = PackedMatrix(restriction);
    matrix = restriction.times(matrix.times(prolongation));
  }
}

Multigrid::Workspace::Workspace(const Multigrid& solver)
    : direction_(solver.levels_[0].matrix.size()) {
  for (const Multigrid::Level& level : solver.levels_) {
    const std::size_t size = level.matrix.size();
    levels_.push_back(
        {Buffer<Float4>(levels_.empty() ? 0 : size), Buffer<Float4>(size), Buffer<Float4>(size)});
  }
}

/// Leaves an approximation of A⁻¹ b in the level's `solution`, and returns its product with b.
double Multigrid::cycle(std::size_t depth, std::span<const Float4> b, Workspace& work) const {
  const Level& level = levels_[depth];
  const float* steps = level.steps.data();
  const std::span<Float4> x = work.levels_[depth].scratch;
  const std::span<Float4> result = work.levels_[depth].solution;
  parallel_for(b.size(), [=](std::size_t i) { x[i] = steps[i] * b[i]; }, 4 * default_grain);
  if (depth + 1 < levels_.size()) {
    Workspace::Level& coarse = work.levels_[depth + 1];
    level.matrix.multiply(x, [=](std::size_t i, Float4 product) { result[i] = b[i] - product; });
    level.restriction.multiply(
        result, [&](std::size_t i, Float4 product) { coarse.right_side[i] = product; });
    cycle(depth + 1, coarse.right_side, work);
    level.prolongation.multiply(coarse.solution,
                                [=](std::size_t i, Float4 product) { x[i] += product; });
  }
  return level.matrix.multiply(x, [=](std::size_t i, Float4 product) {
    result[i] = x[i] + steps[i] * (b[i] - product);
    return result[i] * b[i];
  });
}

bool Multigrid::solve(std::span<Float4> residual, std::span<Float4> x, const Accuracy& accuracy,
                      Workspace& work) const {
  const ConjugateVectors<Float4> v{.x = x,
                                   .residual = residual,
                                   .preconditioned = work.levels_[0].solution,
                                   .direction = work.direction_,
                                   .image = work.levels_[0].scratch};
  const auto multiply = [&] {
    return levels_[0].matrix.multiply(v.direction, [v](std::size_t i, Float4 product) {
      v.image[i] = product;
      return product * v.direction[i];
    });
  };
  const auto precondition = [&] { return cycle(0, residual, work); };
  const StoppingRule stop =
      accuracy.stopping_rule(1000, x.size(), accuracy.residual > 0 ? precondition() : 0);
  work.extrapolation_.guess(levels_[0].matrix, x, residual);
  return conjugate_gradients(v, multiply, precondition, stop);
}

}  // namespace facetflow::internal
