#pragma once

#include <algorithm>
#include <span>

#include "facetflow/nodes/numerics/index.h"
#include "facetflow/nodes/numerics/tabulate.h"

namespace facetflow::internal {

/// The places of the values that are not 0, in ascending order.
inline Buffer<Index> marked_in(std::span<const std::uint8_t> marks) {
  constexpr std::size_t grain = 16 * default_grain;
  std::vector<std::size_t> starts(marks.size() / grain + 2);
  parallel_chunks(marks.size(), grain, [&](std::size_t begin, std::size_t end) {
    const auto zeros = std::ranges::count(marks.subspan(begin, end - begin), 0);
    starts[begin / grain + 1] = end - begin - static_cast<std::size_t>(zeros);
  });
  std::partial_sum(starts.begin(), starts.end(), starts.begin());
  Buffer<Index> places(starts.back());
  parallel_chunks(marks.size(), grain, [&](std::size_t i, std::size_t /*end*/) {
    // A branch could not be predicted.
    for (std::size_t next = starts[i / grain], last = starts[i / grain + 1]; next < last; ++i) {
      places[next] = static_cast<Index>(i);
      next += marks[i] != 0 ? 1U : 0U;
    }
  });
  return places;
}

}  // namespace facetflow::internal
