#include "facetflow/nodes/neighborhoods/neighbor_lists.h"

#include <algorithm>
#include <array>

#include <fmt/core.h>

#include "facetflow/framework/error.h"
#include "facetflow/framework/parallel.h"
#include "facetflow/framework/support/text.h"

namespace facetflow::internal {
namespace {

/// The pairs between two blocks: one mask for each sample of one of them.
using Tile = std::array<LaneMask, block_size>;

Tile transposed(Tile tile) {
  // Swaps the off-diagonal quarters of ever smaller squares.
  unsigned mask = 0x00FF;
  for (unsigned size = block_size / 2; size > 0; size /= 2, mask ^= mask << size) {
    for (unsigned row = 0; row < block_size; row = (row + size + 1) & ~size) {
      const unsigned swapped =
          ((static_cast<unsigned>(tile[row]) >> size) ^ tile[row + size]) & mask;
      tile[row + size] ^= static_cast<LaneMask>(swapped);
      tile[row] ^= static_cast<LaneMask>(swapped << size);
    }
  }
  return tile;
}

Tile tile_of(const NeighborLists::Row& row, std::size_t block) {
  Tile tile{};
  auto i = static_cast<std::size_t>(std::ranges::lower_bound(row.samples, block * block_size) -
                                    row.samples.begin());
  for (; i < row.samples.size() && row.samples[i] / block_size == block; ++i) {
    tile[row.samples[i] % block_size] = row.masks[i];
  }
  return tile;
}

}  // namespace

NeighborLists::NeighborLists(std::size_t sample_count, const Search& search,
                             std::string_view size_parameter, std::uintmax_t memory)
    : sample_count_(sample_count) {
  check_memory(search, size_parameter, memory);
  chunks_.resize((block_count() + blocks_per_chunk - 1) / blocks_per_chunk);
  parallel_chunks(block_count(), blocks_per_chunk, [&](std::size_t begin, std::size_t end) {
    Chunk& chunk = chunks_[begin / blocks_per_chunk];
    std::vector<Neighbor> found;
    for (std::size_t block = begin; block < end; ++block) {
      check_cancelled();
      const auto first = std::ssize(found);
      search(block, found);
      for (Neighbor& neighbor : std::span(found.begin() + first, found.end())) {
        if (neighbor.sample / block_size != block) continue;
        neighbor.mask &= static_cast<LaneMask>(~(1U << neighbor.sample % block_size));
      }
      const auto row = std::ranges::subrange(found.begin() + first, found.end());
      if (!std::ranges::is_sorted(row, {}, &Neighbor::sample)) {
        std::ranges::sort(row, {}, &Neighbor::sample);
      }
      chunk.starts.push_back(static_cast<Index>(found.size()));
    }
    chunk.samples.resize(found.size());
    chunk.masks.resize(found.size());
    std::ranges::transform(found, chunk.samples.begin(), &Neighbor::sample);
    std::ranges::transform(found, chunk.masks.begin(), &Neighbor::mask);
  });
}

void NeighborLists::check_memory(const Search& search, std::string_view size_parameter,
                                 std::uintmax_t memory) const {
  const std::size_t trials = std::min<std::size_t>(block_count(), 16);
  if (trials == 0) return;
  const std::size_t entries = parallel_sum(
      trials,
      [&](std::size_t trial) {
        std::vector<Neighbor> found;
        search((2 * trial + 1) * block_count() / (2 * trials), found);
        return found.size();
      },
      1);
  // make_mutual holds a second copy of the masks.
  const std::uintmax_t bytes =
      entries * block_count() / trials * (sizeof(Index) + 2 * sizeof(LaneMask));
  if (bytes > memory) {
    throw Error(
        fmt::format("the neighbourhoods would need about {} of memory, but {} is available; "
                    "lower {}",
                    format_bytes(bytes), format_bytes(memory), size_parameter));
  }
}

void NeighborLists::make_mutual() {
  std::vector<Buffer<LaneMask>> mutual(chunks_.size());
  parallel_chunks(block_count(), blocks_per_chunk, [&](std::size_t begin, std::size_t end) {
    Buffer<LaneMask>& masks = mutual[begin / blocks_per_chunk];
    masks.reserve(chunks_[begin / blocks_per_chunk].masks.size());
    for (std::size_t block = begin; block < end; ++block) {
      const Row own = row(block);
      for (std::size_t i = 0; i < own.samples.size();) {
        const std::size_t other = own.samples[i] / block_size;
        const Tile returned = transposed(tile_of(row(other), block));
        for (; i < own.samples.size() && own.samples[i] / block_size == other; ++i) {
          masks.push_back(own.masks[i] & returned[own.samples[i] % block_size]);
        }
      }
    }
  });
  for (std::size_t i = 0; i < chunks_.size(); ++i) chunks_[i].masks = std::move(mutual[i]);
}

std::vector<Index> NeighborLists::neighbors_of(std::size_t sample) const {
  std::vector<Index> neighbors;
  for_each_neighbor(sample, [&](Index other) { neighbors.push_back(other); });
  return neighbors;
}

}  // namespace facetflow::internal
