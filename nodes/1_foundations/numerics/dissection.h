#pragma once

#include <span>
#include <vector>

#include "facetflow/framework/parallel.h"
#include "facetflow/nodes/numerics/sparse_rows.h"

namespace facetflow::internal {

/// Unknowns are eliminated in strips of this many.
inline constexpr std::size_t strip_size = 4;

constexpr std::size_t rounded_up(std::size_t count, std::size_t step) {
  return (count + step - 1) / step * step;
}

/// The unknowns that separate two halves of a region, or all that lie within a small one. Its dense
/// system has them first, and then its border: the later unknowns that the region touches. Both are
/// padded to whole strips.
struct Front {
  Index first = 0;  ///< Its own unknowns in the order of elimination.
  Index count = 0;
  Index left = no_index;     ///< The front of one half, if any. The other's comes just before this.
  bool is_parallel = false;  ///< Whether each half is worth a task.
  Index border_size = 0;
  std::size_t border = 0;   ///< Where that starts in `borders`.
  std::size_t slot = 0;     ///< Where its vector lies in the working space.
  std::size_t strips = 0;   ///< How many strips come before its own,
  std::size_t columns = 0;  ///< and how many columns they have beyond their diagonals.

  [[nodiscard]] std::size_t pivots() const { return rounded_up(count, strip_size); }
  [[nodiscard]] std::size_t size() const { return pivots() + rounded_up(border_size, strip_size); }
};

/// An order of elimination by nested dissection (George 1973), along the k-d tree that the unknowns
/// already lie in. So it costs no graph partitioning.
struct Dissection {
  /// `matrix` is symmetric. `blocks` tells where each unknown lies: in which block of a
  /// spatial_order.
  Dissection(const SparseRows<float>& matrix, std::span<const Index> blocks);

  /// Each unknown of a front's border, as a row of its parent's system. They ascend.
  [[nodiscard]] std::span<const Index> border_of(const Front& front) const {
    return std::span(borders).subspan(front.border, front.border_size);
  }

  /// Calls `visit` with the front of each half.
  template <class Visit>
  void for_each_half(std::size_t front, const Visit& visit, bool backward = false) const {
    const std::size_t left = fronts[front].left;
    if (fronts[front].is_parallel) {
      parallel_for(2, [&](std::size_t half) { visit(half == 0 ? left : front - 1); }, 1);
    } else if (left != no_index) {
      visit(backward ? front - 1 : left);
      visit(backward ? left : front - 1);
    }
  }

  std::vector<Front> fronts;  ///< Each after its halves.
  Buffer<Index> borders;
  Buffer<Index> order;  ///< The unknowns, front by front.
  /// The matrix's entries from the diagonal on, in that order, with the columns of their fronts.
  Buffer<SparseEntry<float>> entries;
  Buffer<std::size_t> entry_starts;

  std::size_t working_space = 0;  ///< How many slots a solve needs.
  std::size_t strips = 0;
  std::size_t columns = 0;
  double products = 0;  ///< About how many multiplications the elimination takes.

  static void members(const auto& self, auto& footprint) {
    footprint(self.fronts, self.borders, self.order, self.entries, self.entry_starts);
  }
};

}  // namespace facetflow::internal
