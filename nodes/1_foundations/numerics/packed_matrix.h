#pragma once

#include <algorithm>
#include <array>
#include <numeric>

#include "facetflow/framework/parallel.h"
#include "facetflow/nodes/numerics/float4.h"
#include "facetflow/nodes/numerics/prefetch.h"
#include "facetflow/nodes/numerics/sparse_rows.h"

namespace facetflow::internal {

/// A sparse matrix laid out for fast products with vectors of Float4. Rows are interleaved in
/// groups and padded to the longest of their group, which spares a mispredicted branch for each
/// row.
class PackedMatrix {
 public:
  PackedMatrix() = default;
  explicit PackedMatrix(const SparseRows<float>& rows);

  /// Without a copy by rows, where each row is known to get at most `room(row)` entries. They are
  /// made in parallel by `fill(row, add)`, which calls `add(column, value)`.
  PackedMatrix(std::size_t size, const auto& room, const auto& fill)
      : size_(size), starts_(1 + (size + group_size - 1) / group_size, 0) {
    const auto measure_group = [&](std::size_t group) {
      std::size_t longest = 0;
      for (std::size_t row = group * group_size; row < std::min((group + 1) * group_size, size);
           ++row)
        longest = std::max<std::size_t>(longest, room(row));
      starts_[group + 1] = longest;
    };
    parallel_for(starts_.size() - 1, measure_group, groups_per_chunk);
    std::partial_sum(starts_.begin(), starts_.end(), starts_.begin());
    slices_.resize(starts_.back());
    const auto fill_group = [&](std::size_t group) {
      Slice* first = slices_.data() + starts_[group];
      std::fill(first, slices_.data() + starts_[group + 1], Slice{});
      for (std::size_t i = 0; i < std::min(group_size, size - group * group_size); ++i) {
        Slice* slice = first;
        fill(group * group_size + i,
             [&](Index column, float value) { (*slice++)[i] = {column, value}; });
      }
    };
    parallel_for(starts_.size() - 1, fill_group, groups_per_chunk);
  }

  [[nodiscard]] std::size_t size() const { return size_; }

  /// Calls `use(row, product)` in parallel with each row's product with `x`, which must be finite.
  /// Returns the sum of what it returns, if it returns anything.
  template <class Use>
  auto multiply(std::span<const Float4> x, const Use& use) const {
    constexpr bool sums = !std::is_void_v<decltype(use(size_, Float4{}))>;
    const auto multiply_group = [&, values = x.data()](std::size_t group) {
      std::array<Float4, group_size> products{};
      for (const Slice& slice :
           std::span(slices_).subspan(starts_[group], starts_[group + 1] - starts_[group])) {
        prefetch_beyond(slice);
#pragma GCC unroll 8
        for (std::size_t i = 0; i < group_size; ++i)
          products[i] += slice[i].value * values[slice[i].column];
      }
      Float4 sum{};
#pragma GCC unroll 8  // That keeps the products in registers.
      for (std::size_t i = 0; i < group_size; ++i) {
        if (group * group_size + i >= size_) break;
        if (i % 4 == 0) prefetch_neighbors_beyond(values[group * group_size + i]);
        if constexpr (sums) {
          sum += use(group * group_size + i, products[i]);
        } else {
          use(group * group_size + i, products[i]);
        }
      }
      return static_cast<double>(sum_of_lanes(sum)[0]);
    };
    if constexpr (sums) {
      return parallel_sum(starts_.size() - 1, multiply_group, groups_per_chunk);
    } else {
      parallel_for(starts_.size() - 1, multiply_group, groups_per_chunk);
    }
  }

  /// A copy with `value_of(row, column, value)` for each value. One thread takes all of a row.
  [[nodiscard]] PackedMatrix with_values(const auto& value_of) const {
    PackedMatrix result;
    result.size_ = size_;
    result.starts_ = starts_;
    result.slices_.resize(slices_.size());
    const auto copy_group = [&](std::size_t group) {
      for (std::size_t k = starts_[group]; k < starts_[group + 1]; ++k) {
        for (std::size_t i = 0; i < group_size; ++i) {
          const auto [column, value] = slices_[k][i];
          result.slices_[k][i] = {column,
                                  value != 0 ? value_of(group * group_size + i, column, value) : 0};
        }
      }
    };
    parallel_for(starts_.size() - 1, copy_group, groups_per_chunk);
    return result;
  }

  /// Calls `visit(column, value)` for the entries of a row, and for some zeros.
  void for_each_entry(std::size_t row, const auto& visit) const {
    for (std::size_t k = starts_[row / group_size]; k < starts_[row / group_size + 1]; ++k) {
      prefetch_beyond(slices_[k]);
      visit(slices_[k][row % group_size].column, slices_[k][row % group_size].value);
    }
  }

  static void members(const auto& self, auto& footprint) { footprint(self.starts_, self.slices_); }

 private:
  static constexpr std::size_t group_size = 8;
  static constexpr std::size_t groups_per_chunk = 256;
  using Slice = std::array<SparseEntry<float>, group_size>;

  std::size_t size_ = 0;
  Buffer<std::size_t> starts_{0};
  Buffer<Slice> slices_;
};

}  // namespace facetflow::internal
