#pragma once

#include <cstddef>
#include <functional>
#include <memory>
#include <span>
#include <unordered_map>
#include <vector>

#include "facetflow/framework/buffer.h"
#include "facetflow/nodes/numerics/index.h"
#include "facetflow/nodes/numerics/vec3.h"

namespace facetflow::internal {

template <class T>
struct SparseEntry {
  Index column;
  T value;
};

/// One row of a sparse matrix in the making. Values for one column add up.
template <class T>
class RowBuilder {
 public:
  explicit RowBuilder(Buffer<SparseEntry<T>>& entries)
      : entries_(&entries), first_(entries.size()) {}

  void add(std::size_t column, T value) {
    if (entries_->size() - first_ > longest_search) [[unlikely]] {
      add_by_index(column, value);
      return;
    }
    for (SparseEntry<T>& entry : std::span(*entries_).subspan(first_)) {
      if (entry.column != column) continue;
      entry.value += value;
      return;
    }
    append(column, value);
  }

  /// The same without the search, for a column that is known to be new.
  void append(std::size_t column, T value) {
    // A temporary would be stored in halves and loaded whole, which stalls the processor.
    SparseEntry<T>& entry = entries_->emplace_back();
    entry.column = static_cast<Index>(column);
    entry.value = value;
  }

 private:
  static constexpr std::size_t longest_search = 256;

  /// For a row so long, as at a hub, that searches would take its square.
  void add_by_index(std::size_t column, T value);

  Buffer<SparseEntry<T>>* entries_;
  std::size_t first_;
  std::unique_ptr<std::unordered_map<Index, std::size_t>> places_;
  std::size_t indexed_ = first_;
};

/// A sparse matrix by rows, whose entries are in no particular order. T is float or double.
template <class T>
class SparseRows {
 public:
  using Fill = std::function<void(std::size_t row, RowBuilder<T>& builder)>;

  SparseRows() = default;
  /// Fills the rows in parallel.
  SparseRows(std::size_t rows, const Fill& fill);

  [[nodiscard]] std::size_t size() const { return starts_.size() - 1; }
  std::span<const SparseEntry<T>> operator[](std::size_t row) const {
    return std::span(entries_).subspan(starts_[row], starts_[row + 1] - starts_[row]);
  }

  [[nodiscard]] SparseRows transposed(std::size_t columns) const;
  [[nodiscard]] SparseRows times(const SparseRows& right) const;

  static void members(const auto& self, auto& footprint) { footprint(self.starts_, self.entries_); }

 private:
  Buffer<std::size_t> starts_{0};
  Buffer<SparseEntry<T>> entries_;
};

inline Point row_product(const SparseRows<double>& matrix, std::size_t row,
                         std::span<const Point> x) {
  Point sum{};
  for (const auto& [column, value] : matrix[row]) sum += value * x[column];
  return sum;
}

Buffer<Point> multiply(const SparseRows<double>& matrix, std::span<const Point> x);

}  // namespace facetflow::internal
