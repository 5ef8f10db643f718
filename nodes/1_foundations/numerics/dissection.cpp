#include "facetflow/nodes/numerics/dissection.h"

#include <algorithm>
#include <numeric>

#include "facetflow/nodes/numerics/spatial_order.h"
#include "facetflow/nodes/numerics/tabulate.h"

namespace facetflow::internal {
namespace {

class Analysis {
 public:
  Analysis(const SparseRows<float>& matrix, std::span<const Index> blocks, Dissection& result)
      : matrix_(&matrix), result_(&result) {
    blocks_ = std::size_t{std::ranges::max(blocks)} + 1;
    const std::size_t root = add_fronts(0, blocks_);
    // Of two coupled unknowns on either side of a split, the first is part of the separator.
    sort_unknowns(tabulate(blocks.size(), [&](std::size_t i) {
      Index last = blocks[i];
      for (const SparseEntry<float>& entry : matrix[i]) last = std::max(last, blocks[entry.column]);
      return front_of(blocks[i], last);
    }));
    count_entries();
    borders_.resize(root + 1);
    find_border(root);
    result.working_space = assign_storage(root, 0);
    result.borders.resize(border_count_);
    parallel_for(borders_.size(), [&](std::size_t i) {
      std::ranges::copy(borders_[i], result.borders.data() + result.fronts[i].border);
    });
  }

 private:
  /// Smaller regions would spare a little memory, and cost more time than that saves.
  static constexpr std::size_t blocks_per_leaf = 4;
  static constexpr std::size_t blocks_per_task = 128;

  std::size_t add_fronts(std::size_t begin, std::size_t end) {
    Front front{.is_parallel = end - begin > 2 * blocks_per_task};
    if (end - begin > blocks_per_leaf) {
      front.left = static_cast<Index>(add_fronts(begin, middle_block(begin, end)));
      add_fronts(middle_block(begin, end), end);
    }
    result_->fronts.push_back(front);
    return result_->fronts.size() - 1;
  }

  /// That of the smallest region that holds both blocks.
  [[nodiscard]] Index front_of(std::size_t first, std::size_t last) const {
    auto front = static_cast<Index>(result_->fronts.size() - 1);
    for (std::size_t begin = 0, end = blocks_; end - begin > blocks_per_leaf;) {
      const std::size_t middle = middle_block(begin, end);
      if (first < middle && last >= middle) break;
      front = last < middle ? result_->fronts[front].left : front - 1;
      (last < middle ? end : begin) = middle;
    }
    return front;
  }

  void sort_unknowns(const Buffer<Index>& homes) {
    ranks_ = Buffer<Index>(homes.size());
    for (std::size_t i = 0; i < homes.size(); ++i) ranks_[i] = result_->fronts[homes[i]].count++;
    Index first = 0;
    for (Front& front : result_->fronts) front.first = std::exchange(first, first + front.count);
    result_->order.resize(homes.size());
    parallel_for(homes.size(), [&](std::size_t i) {
      ranks_[i] += result_->fronts[homes[i]].first;
      result_->order[ranks_[i]] = static_cast<Index>(i);
    });
  }

  /// Calls `visit(rank, value)` for the entries of a row that are not of earlier unknowns.
  void for_each_later(std::size_t rank, const auto& visit) const {
    for (const auto& [column, value] : (*matrix_)[result_->order[rank]]) {
      if (ranks_[column] >= rank) visit(ranks_[column], value);
    }
  }

  void count_entries() {
    Buffer<std::size_t>& starts = result_->entry_starts;
    starts = tabulate(ranks_.size() + 1, [&](std::size_t row) {
      std::size_t count = 0;
      if (row > 0) for_each_later(row - 1, [&](Index, float) { ++count; });
      return count;
    });
    std::partial_sum(starts.begin(), starts.end(), starts.begin());
    result_->entries.resize(starts.back());
  }

  /// Leaves the front's border as ranks, and turns those of its halves into rows.
  void find_border(std::size_t number) {
    result_->for_each_half(number, [&](std::size_t half) { find_border(half); });
    Front& front = result_->fronts[number];
    const Index end = front.first + front.count;
    std::array<std::span<Index>, 2> halves;
    if (front.left != no_index) halves = {borders_[front.left], borders_[number - 1]};
    SparseEntry<float>* const first = result_->entries.data() + result_->entry_starts[front.first];
    SparseEntry<float>* last = first;
    for (Index rank = front.first; rank < end; ++rank)
      for_each_later(rank, [&](Index other, float value) { *last++ = {other, value}; });

    std::vector<Index> own;
    own.reserve(static_cast<std::size_t>(last - first));
    for (const SparseEntry<float>& entry : std::span(first, last)) {
      if (entry.column >= end) own.push_back(entry.column);
    }
    std::ranges::sort(own);
    std::vector<Index>& border = borders_[number];
    border.reserve(halves[0].size() + halves[1].size() + own.size());
    const auto beyond = [&](std::span<Index> ranks) {
      return std::span(std::ranges::lower_bound(ranks, end), ranks.end());
    };
    std::ranges::set_union(beyond(halves[0]), beyond(halves[1]), std::back_inserter(border));
    const auto added = border.insert(border.end(), own.begin(), own.end());
    std::ranges::inplace_merge(border, added);
    border.erase(std::ranges::unique(border).begin(), border.end());
    front.border_size = static_cast<Index>(border.size());

    const auto row_of = [&](Index rank, std::vector<Index>::iterator place) {
      return rank < end
                 ? rank - front.first
                 : static_cast<Index>(place - border.begin()) + static_cast<Index>(front.pivots());
    };
    for (SparseEntry<float>& entry : std::span(first, last))
      entry.column = row_of(entry.column, std::ranges::lower_bound(border, entry.column));
    for (const std::span<Index> half : halves) {
      auto place = border.begin();
      for (Index& rank : half) {
        while (rank >= end && *place < rank) ++place;
        rank = row_of(rank, place);
      }
    }
  }

  /// Returns the end of the slots that the front and those within it use. The halves' own vectors
  /// lie side by side, and those within them share slots unless they are used at once.
  std::size_t assign_storage(std::size_t number, std::size_t slot) {
    Front& front = result_->fronts[number];
    front.slot = slot;
    std::size_t end = slot + front.size();
    if (front.left != no_index) {
      const std::size_t left_end = assign_storage(front.left, end);
      const std::size_t right =
          front.is_parallel ? left_end : end + result_->fronts[front.left].size();
      end = std::max(left_end, assign_storage(number - 1, right));
    }
    front.border = std::exchange(border_count_, border_count_ + front.border_size);
    front.strips = std::exchange(result_->strips, result_->strips + front.pivots() / strip_size);
    front.columns = result_->columns;
    for (std::size_t row = 0; row < front.pivots(); row += strip_size) {
      const std::size_t columns = front.size() - row - strip_size;
      result_->columns += columns;
      result_->products += static_cast<double>(strip_size * columns * columns) / 2;
    }
    return end;
  }

  const SparseRows<float>* matrix_;
  Dissection* result_;
  std::size_t blocks_;
  std::vector<std::vector<Index>> borders_;
  std::size_t border_count_ = 0;
  Buffer<Index> ranks_;  ///< Each unknown's place in the order.
};

}  // namespace

Dissection::Dissection(const SparseRows<float>& matrix, std::span<const Index> blocks) {
  [[maybe_unused]] const Analysis analysis(matrix, blocks, *this);
}

}  // namespace facetflow::internal
