#include <algorithm>
#include <array>
#include <cstring>

#include "facetflow/nodes/numerics/frontal_solver.h"
#include "facetflow/nodes/numerics/product.h"

namespace facetflow::internal {
namespace {

Float4 four_at(const float* numbers) {
  Float4 four;
  std::memcpy(&four, numbers, sizeof four);
  return four;
}

void put_four(float* numbers, Float4 four) {
  std::memcpy(numbers, &four, sizeof four);
}

/// Couplings fade exponentially with distance, and subnormal numbers are slow.
Float4 flushed(Float4 values) {
  return (values < 0 ? -values : values) < 1e-15F ? Float4{} : values;
}

using Pivot = std::array<std::array<double, strip_size>, strip_size>;

/// By Gauss-Jordan elimination, which a dominant diagonal keeps stable.
Pivot inverse_of(Pivot matrix) {
  for (std::size_t k = 0; k < strip_size; ++k) {
    const double scale = 1 / std::exchange(matrix[k][k], 1);
    for (double& value : matrix[k]) value *= scale;
    for (std::size_t i = 0; i < strip_size; ++i) {
      if (i == k) continue;
      const double factor = std::exchange(matrix[i][k], 0);
      for (std::size_t j = 0; j < strip_size; ++j) matrix[i][j] -= factor * matrix[k][j];
    }
  }
  return matrix;
}

/// A front's symmetric system, of which only the part from the diagonal on means anything.
class DenseSystem {
 public:
  explicit DenseSystem(const Front& front)
      : size_(front.size()),
        pivots_(front.pivots()),
        border_(front.border_size),
        stride_(rounded_up(size_, product_columns)),
        numbers_((size_ + panel_size) * stride_) {
    for_each_band(0, size_, [&](std::size_t begin, std::size_t end) {
      for (std::size_t i = begin; i < end; ++i) std::fill(row(i) + aligned(begin), row(i + 1), 0);
    });
    for (std::size_t i = front.count; i < pivots_; ++i) row(i)[i] = 1;
  }

  float* row(std::size_t i) { return numbers_.data() + i * stride_; }

  /// Adds what the elimination of a half has left, in the rows and columns `places`.
  void add(std::span<const Index> places, std::span<const float> remainder) {
    const auto add_row = [this, places, remainder](std::size_t i) {
      const float* from = remainder.data() + triangle_start(i, places.size()) - i;
      float* to = row(places[i]);
      for (std::size_t j = i; j < places.size();) {
        // A border is made of stretches of the separators above it.
        for (; j + 4 <= places.size() && places[j + 3] == places[j] + 3; j += 4)
          put_four(to + places[j], four_at(to + places[j]) + four_at(from + j));
        for (const std::size_t end = std::min(j + 4, places.size()); j < end; ++j)
          to[places[j]] += from[j];
      }
    };
    parallel_for(places.size(), add_row, rows_per_task);
  }

  /// Stores the strips of the factors, and returns the border's Schur complement, row by row from
  /// the diagonal on.
  Buffer<float> eliminate(std::array<Float4, strip_size>* inverses,
                          FrontalFactors::Column* columns) {
    for (std::size_t first = 0; first < pivots_; first += panel_size) {
      const std::size_t end = std::min(first + panel_size, pivots_);
      for (std::size_t strip = first; strip < end; strip += strip_size) {
        *inverses++ = factor_strip(strip, multipliers(strip - first));
        columns = store_columns(multipliers(strip - first), strip + strip_size, columns);
        update(strip, strip_size, multipliers(strip - first), strip + strip_size, end);
      }
      for_each_band(end, size_, [&](std::size_t begin, std::size_t band_end) {
        update(first, end - first, multipliers(0), begin, band_end);
      });
    }
    Buffer<float> remainder(triangle_start(border_, border_));
    const auto copy_row = [&](std::size_t i) {
      std::copy_n(row(pivots_ + i) + pivots_ + i, border_ - i,
                  &remainder[triangle_start(i, border_)]);
    };
    parallel_for(border_, copy_row, rows_per_task);
    return remainder;
  }

 private:
  /// So many pivots update the later rows together, which is what makes the products fast.
  static constexpr std::size_t panel_size = 32;
  static constexpr std::size_t rows_per_task = 256;

  static std::size_t aligned(std::size_t column) { return column - column % product_columns; }
  static std::size_t triangle_start(std::size_t i, std::size_t size) {
    return i * size - i * (i - 1) / 2;
  }
  /// −D⁻¹ B for the present panel.
  float* multipliers(std::size_t i) { return row(size_ + i); }

  /// Calls `visit(begin, end)` for the rows from `first` on, in whole strips. The rows of a band
  /// have their diagonals in the same group of columns.
  static void for_each_band(std::size_t first, std::size_t size, const auto& visit) {
    const std::size_t start = aligned(first);
    const auto visit_band = [&](std::size_t band) {
      const std::size_t begin = start + band * product_columns;
      visit(std::max(begin, first), std::min(begin + product_columns, size));
    };
    const std::size_t bands = (size - start + product_columns - 1) / product_columns;
    parallel_for(bands, visit_band, size - first > rows_per_task ? 1 : rows_per_task);
  }

  /// Sets −D⁻¹ B, and returns D⁻¹.
  std::array<Float4, strip_size> factor_strip(std::size_t first, float* multiplied) {
    Pivot pivot;
    for (std::size_t i = 0; i < strip_size; ++i) {
      for (std::size_t j = i; j < strip_size; ++j)
        pivot[i][j] = pivot[j][i] = row(first + i)[first + j];
    }
    pivot = inverse_of(pivot);
    const std::size_t end = first + strip_size;
    std::array<Float4, strip_size> inverse;
    for (std::size_t i = 0; i < strip_size; ++i) {
      for (std::size_t k = 0; k < strip_size; ++k) inverse[i][k] = static_cast<float>(pivot[i][k]);
      std::fill(multiplied + i * stride_ + aligned(end), multiplied + i * stride_ + end, 0);
    }
    for (std::size_t j = end; j < stride_; j += 4) {
      std::array<Float4, strip_size> given;
#pragma GCC unroll 4
      for (std::size_t i = 0; i < strip_size; ++i) {
        given[i] = flushed(four_at(row(first + i) + j));
        put_four(row(first + i) + j, given[i]);
      }
#pragma GCC unroll 4
      for (std::size_t i = 0; i < strip_size; ++i) {
        const Float4 weights = -inverse[i];
        put_four(multiplied + i * stride_ + j,
                 flushed(weights[0] * given[0] + weights[1] * given[1] + weights[2] * given[2] +
                         weights[3] * given[3]));
      }
    }
    return inverse;
  }

  /// It rounds running sums, so that the errors of a row cancel. Smooth solutions depend on that.
  FrontalFactors::Column* store_columns(const float* multiplied, std::size_t first,
                                        FrontalFactors::Column* columns) const {
    using Whole4 = std::int32_t __attribute__((vector_size(sizeof(Float4))));
    Float4 sum{};
    Whole4 stored{};
    for (const float* from = multiplied + first; from != multiplied + size_; ++from) {
      sum += Float4{from[0], from[stride_], from[2 * stride_], from[3 * stride_]};
      const auto rounded = __builtin_convertvector(sum * FrontalFactors::one + 0.5F, Whole4);
      *columns++ =
          __builtin_convertvector(rounded - std::exchange(stored, rounded), FrontalFactors::Column);
    }
    return columns;
  }

  /// Adds Bᵀ (−D⁻¹ B) of the `depth` rows from `first` on to the rows [begin, end).
  void update(std::size_t first, std::size_t depth, const float* multiplied, std::size_t begin,
              std::size_t end) {
    if (begin >= end) return;
    const std::size_t column = aligned(begin);
    add_product(
        row(begin) + column, {row(first) + begin, 1, stride_}, multiplied + column,
        {.rows = end - begin, .depth = depth, .columns = stride_ - column, .stride = stride_});
  }

  std::size_t size_;
  std::size_t pivots_;
  std::size_t border_;
  std::size_t stride_;
  Buffer<float> numbers_;
};

/// Factorises a front and those within it, and returns what they leave on its border.
Buffer<float> factorize(const Dissection& dissection, std::size_t number, FrontalFactors& factors) {
  const Front& front = dissection.fronts[number];
  std::array<Buffer<float>, 2> remainders;
  dissection.for_each_half(number, [&](std::size_t half) {
    remainders[half == front.left ? 0 : 1] = factorize(dissection, half, factors);
  });
  DenseSystem system(front);
  for (std::size_t i = 0; i < front.count; ++i) {
    const std::size_t* starts = &dissection.entry_starts[front.first + i];
    for (std::size_t k = starts[0]; k < starts[1]; ++k)
      system.row(i)[dissection.entries[k].column] += dissection.entries[k].value;
  }
  if (front.left != no_index) {
    system.add(dissection.border_of(dissection.fronts[front.left]),
               std::exchange(remainders[0], {}));
    system.add(dissection.border_of(dissection.fronts[number - 1]),
               std::exchange(remainders[1], {}));
  }
  return system.eliminate(factors.inverses.data() + front.strips,
                          factors.columns.data() + front.columns);
}

}  // namespace

FrontalSolver::FrontalSolver(Dissection dissection)
    : dissection_(std::move(dissection)),
      factors_{.inverses = decltype(factors_.inverses)(dissection_.strips),
               .columns = Buffer<FrontalFactors::Column>(dissection_.columns)} {
  factorize(dissection_, dissection_.fronts.size() - 1, factors_);
  dissection_.entries = Buffer<SparseEntry<float>>();
  dissection_.entry_starts = Buffer<std::size_t>();
}

bool FrontalSolver::suits(const Dissection& dissection) {
  constexpr double most_products_per_unknown = 1e5;
  constexpr std::size_t most_bytes = std::size_t{1} << 30U;
  return dissection.products <=
             most_products_per_unknown * static_cast<double>(dissection.order.size()) &&
         dissection.columns * sizeof(FrontalFactors::Column) <= most_bytes;
}

}  // namespace facetflow::internal
