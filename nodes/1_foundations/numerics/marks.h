#pragma once

#include <cstring>
#include <span>

#include "facetflow/nodes/numerics/index.h"
#include "facetflow/nodes/numerics/tabulate.h"

namespace facetflow::internal {

/// The places of the values that are not 0, in ascending order.
inline Buffer<Index> marked_in(std::span<const std::uint8_t> marks) {
  constexpr std::size_t grain = 16 * default_grain;
  std::vector<std::size_t> starts(marks.size() / grain + 2);
  parallel_chunks(marks.size(), grain, [&](std::size_t begin, std::size_t end) {
    std::size_t count = 0;
    // Eight at a time: the top bit of each byte tells whether it is set, and a product adds them
    // up.
    for (std::uint64_t word = 0; begin + sizeof word <= end; begin += sizeof word) {
      constexpr std::uint64_t ones = 0x0101010101010101;
      std::memcpy(&word, &marks[begin], sizeof word);
      count += ((((word & 127 * ones) + 127 * ones) | word) >> 7U & ones) * ones >> 56U;
    }
    for (; begin < end; ++begin) count += marks[begin] != 0 ? 1U : 0U;
    starts[(end - 1) / grain + 1] = count;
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
