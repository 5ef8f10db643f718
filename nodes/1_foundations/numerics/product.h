#pragma once

#include <cstddef>
#include <cstdint>

namespace facetflow::internal {

/// A matrix whose entry (row, k) is `numbers[row * row_step + k * column_step]`.
struct Factors {
  const float* numbers;
  std::size_t row_step;
  std::size_t column_step = 1;
};

inline constexpr std::size_t product_columns = 16;

struct ProductShape {
  std::size_t rows;  ///< A multiple of 4.
  std::size_t depth;
  std::size_t columns;           ///< A multiple of `product_columns`.
  std::size_t stride = columns;  ///< From row to row of `right` and `result`.
  /// If set, the numbers of the `depth` rows of `right` that count. The others are taken for zeros.
  const std::uint16_t* used = nullptr;
  /// If set, a number for each row of `result`, which takes the place of what the row held.
  const float* starts = nullptr;
};

/// result += left × right, where `right` and `result` are stored by rows. Eigen would do this only
/// for the instruction set that it was compiled for.
void add_product(float* result, const Factors& left, const float* right, const ProductShape& shape);

}  // namespace facetflow::internal
