#include "facetflow/nodes/neighborhoods/neighbor_lists.h"

#include <algorithm>
#include <array>
#include <bit>

#include <fmt/format.h>

#include "facetflow/framework/parallel.h"
#include "facetflow/framework/support/memory.h"

namespace facetflow::internal {
namespace {

/// The pairs between two blocks: one mask for each sample of one of them.
using Tile = std::array<LaneMask, block_size>;

Tile transposed(const Tile& tile) {
  // Swaps the off-diagonal quarters of ever smaller squares. Each word holds four rows.
  auto words = std::bit_cast<std::array<std::uint64_t, 4>>(tile);
  const auto swap_between = [&](std::size_t upper, std::size_t lower, unsigned size,
                                std::uint64_t mask) {
    const std::uint64_t swapped = ((words[upper] >> size) ^ words[lower]) & mask;
    words[lower] ^= swapped;
    words[upper] ^= swapped << size;
  };
  swap_between(0, 2, 8, 0x00FF00FF00FF00FF);
  swap_between(1, 3, 8, 0x00FF00FF00FF00FF);
  swap_between(0, 1, 4, 0x0F0F0F0F0F0F0F0F);
  swap_between(2, 3, 4, 0x0F0F0F0F0F0F0F0F);
  for (std::uint64_t& word : words) {
    for (const auto& [distance, mask] :
         {std::pair{30U, 0x00000000CCCCCCCCULL}, std::pair{15U, 0x0000AAAA0000AAAAULL}}) {
      const std::uint64_t swapped = (word ^ (word >> distance)) & mask;
      word ^= swapped | swapped << distance;
    }
  }
  return std::bit_cast<Tile>(words);
}

/// The place of the first sample from `block` on. Unlike std::lower_bound, it has no branch to
/// mispredict.
std::size_t start_of(std::span<const Index> samples, std::size_t block) {
  if (samples.empty()) return 0;
  std::size_t place = 0;
  for (std::size_t size = samples.size(); size > 1; size -= size / 2)
    place += samples[place + size / 2 - 1] < block * block_size ? size / 2 : 0;
  return place + (samples[place] < block * block_size ? 1 : 0);
}

/// The entries that a row has for one block, which start at `first`.
struct TileEntries {
  TileEntries(const NeighborLists::Row& row, std::size_t first, std::size_t block)
      : begin(first), end(first) {
    for (; end < row.samples.size() && row.samples[end] / block_size == block; ++end)
      tile[row.samples[end] % block_size] = row.masks[end];
  }

  std::size_t begin;
  std::size_t end;
  Tile tile{};
};

}  // namespace

NeighborLists::NeighborLists(std::size_t sample_count, const Search& search,
                             std::string_view size_parameter, std::uintmax_t memory, Of kind)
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
      if (block == begin) found.reserve(found.size() * blocks_per_chunk * 3 / 2);
      const auto row = std::ranges::subrange(found.begin() + first, found.end());
      if (!std::ranges::is_sorted(row, {}, &Neighbor::sample))
        std::ranges::sort(row, {}, &Neighbor::sample);
      for (auto own = std::ranges::lower_bound(row, block * block_size, {}, &Neighbor::sample);
           kind == Of::samples && own != row.end() && own->sample / block_size == block; ++own) {
        own->mask &= static_cast<LaneMask>(~(1U << own->sample % block_size));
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
  const std::uintmax_t bytes =
      entries * block_count() / trials * (sizeof(Index) + sizeof(LaneMask));
  require_memory(static_cast<double>(bytes), "the neighbourhoods",
                 fmt::format("lower {}", size_parameter), memory);
}

void NeighborLists::make_mutual() {
  const auto keep_only = [&](std::size_t block, std::size_t begin, std::size_t end,
                             const Tile& kept) {
    Chunk& chunk = chunks_[block / blocks_per_chunk];
    const std::size_t start = chunk.starts[block % blocks_per_chunk];
    for (std::size_t i = start + begin; i < start + end; ++i)
      chunk.masks[i] &= kept[chunk.samples[i] % block_size];
  };
  const auto listing = [&](std::size_t other, std::size_t block) {
    return TileEntries(row(other), start_of(row(other).samples, block), block);
  };
  // Each block mends its pairs with the later ones, on both sides, and counts those that list it
  // too.
  std::vector<std::atomic<Index>> answered(block_count());
  const auto mend_later = [&](std::size_t block) {
    const Row own = row(block);
    for (std::size_t i = start_of(own.samples, block); i < own.samples.size();) {
      const std::size_t other = own.samples[i] / block_size;
      const TileEntries sent(own, i, other);
      const TileEntries returned = listing(other, block);
      i = sent.end;
      if (other != block)
        answered[other].fetch_add(static_cast<Index>(returned.end - returned.begin),
                                  std::memory_order_relaxed);
      const Tile answers = transposed(returned.tile);
      if (answers == sent.tile) continue;
      keep_only(block, sent.begin, sent.end, answers);
      keep_only(other, returned.begin, returned.end, transposed(sent.tile));
    }
  };
  parallel_for(block_count(), mend_later, blocks_per_chunk);

  // Rarely, a block lists an earlier one that knows nothing of it.
  const auto drop_unanswered = [&](std::size_t block) {
    const Row own = row(block);
    const std::size_t earlier = start_of(own.samples, block);
    for (std::size_t i = 0; answered[block] != earlier && i < earlier; ++i) {
      const std::span<const Index> theirs = row(own.samples[i] / block_size).samples;
      if (start_of(theirs, block) == start_of(theirs, block + 1))
        keep_only(block, i, i + 1, Tile{});
    }
  };
  parallel_for(block_count(), drop_unanswered, 8 * blocks_per_chunk);
}

std::vector<Index> NeighborLists::neighbors_of(std::size_t sample) const {
  std::vector<Index> neighbors;
  for_each_neighbor(sample, [&](Index other) { neighbors.push_back(other); });
  return neighbors;
}

}  // namespace facetflow::internal
