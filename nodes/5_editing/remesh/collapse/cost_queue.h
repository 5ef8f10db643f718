#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <optional>
#include <vector>

#include "facetflow/nodes/numerics/index.h"

namespace facetflow::internal {

/// A queue of the costs up to a limit, which takes those within a tenth of each other for equal. In
/// return each step takes constant time, and a small part of a heap's.
template <class Item>
class CostQueue {
 public:
  explicit CostQueue(double limit) : lowest_rank_(rank_of(limit) - (levels - 1)) {
    firsts_.fill(no_index);
  }

  void push(double cost, const Item& item) {
    const std::size_t level = level_of(cost);
    entries_.push_back({item, firsts_[level]});
    firsts_[level] = static_cast<Index>(entries_.size() - 1);
    level_ = std::min(level_, level);
  }

  std::optional<Item> pop() {
    while (level_ < firsts_.size() && firsts_[level_] == no_index) ++level_;
    if (level_ == firsts_.size()) return std::nullopt;
    const Entry& entry = entries_[firsts_[level_]];
    firsts_[level_] = entry.next;
    reached_ = std::max(reached_, level_);
    return entry.item;
  }

  /// The costs below this are due: none is higher than one that it has given.
  [[nodiscard]] double due() const {
    const std::int64_t rank = lowest_rank_ + static_cast<std::int64_t>(reached_) + 1;
    return std::bit_cast<double>(std::max<std::int64_t>(rank, 1) << dropped_bits);
  }

 private:
  static constexpr int dropped_bits = 49;  ///< That leaves eight ranks to a doubling.
  static constexpr std::int64_t levels = 512;

  struct Entry {
    Item item;
    Index next;
  };

  static std::int64_t rank_of(double cost) {
    return std::bit_cast<std::int64_t>(cost) >> dropped_bits;
  }
  [[nodiscard]] std::size_t level_of(double cost) const {
    return static_cast<std::size_t>(
        std::clamp<std::int64_t>(rank_of(cost) - lowest_rank_, 0, levels - 1));
  }

  std::int64_t lowest_rank_;
  std::array<Index, levels> firsts_{};
  std::vector<Entry> entries_;
  std::size_t level_ = 0;
  std::size_t reached_ = 0;
};

}  // namespace facetflow::internal
