#pragma once

#include <cstdint>
#include <functional>
#include <span>
#include <string_view>
#include <vector>

#include "facetflow/framework/buffer.h"
#include "facetflow/nodes/numerics/index.h"

namespace facetflow::internal {

/// Which of the samples of one block another sample is a neighbour of.
using LaneMask = std::uint16_t;
static_assert(sizeof(LaneMask) * 8 == block_size);

struct Neighbor {
  Index sample;
  LaneMask mask;
};

/// The neighbours of spatially ordered samples, stored block by block: each sample that is near a
/// block appears once, with a mask of those in the block whose neighbour it is.
///
/// A kernel keeps the block in its vector lanes and broadcasts one neighbour after another, so it
/// needs neither gathers nor sums across lanes. No sample is its own neighbour.
class NeighborLists {
 public:
  struct Row {
    std::span<const Index> samples;  ///< Ascending.
    std::span<const LaneMask> masks;
  };

  /// Appends a block's neighbours in any order. It is called from several threads at once.
  using Search = std::function<void(std::size_t block, std::vector<Neighbor>& found)>;

  /// Whether the neighbours are the samples themselves, or groups of them.
  enum class Of : std::uint8_t { samples, cells };

  NeighborLists() = default;

  /// @throws Error, advising to lower `size_parameter`, if a trial shows that the lists would not
  /// fit in `memory` bytes.
  NeighborLists(std::size_t sample_count, const Search& search, std::string_view size_parameter,
                std::uintmax_t memory, Of kind = Of::samples);

  /// Keeps only the pairs in which each is the other's neighbour.
  void make_mutual();

  [[nodiscard]] std::size_t sample_count() const { return sample_count_; }
  [[nodiscard]] std::size_t block_count() const {
    return (sample_count_ + block_size - 1) / block_size;
  }

  [[nodiscard]] Row row(std::size_t block) const {
    const Chunk& chunk = chunks_[block / blocks_per_chunk];
    const Index begin = chunk.starts[block % blocks_per_chunk];
    const Index size = chunk.starts[block % blocks_per_chunk + 1] - begin;
    return {std::span(chunk.samples).subspan(begin, size),
            std::span(chunk.masks).subspan(begin, size)};
  }

  /// For code that takes one sample at a time.
  void for_each_neighbor(std::size_t sample, const auto& visit) const {
    const Row own = row(sample / block_size);
    for (std::size_t i = 0; i < own.samples.size(); ++i) {
      if ((own.masks[i] & (1U << sample % block_size)) != 0) visit(own.samples[i]);
    }
  }

  [[nodiscard]] std::vector<Index> neighbors_of(std::size_t sample) const;

  static void members(auto& self, auto& archive) { archive(self.sample_count_, self.chunks_); }

  /// Also a good grain for parallel loops over blocks.
  static constexpr std::size_t blocks_per_chunk = 32;

 private:
  /// The rows that one task finds. Joining them would need their memory twice.
  struct Chunk {
    Buffer<Index> starts{0};
    Buffer<Index> samples;
    Buffer<LaneMask> masks;

    static void members(auto& self, auto& archive) {
      archive(self.starts, self.samples, self.masks);
    }
  };

  void check_memory(const Search& search, std::string_view size_parameter,
                    std::uintmax_t memory) const;

  std::size_t sample_count_ = 0;
  std::vector<Chunk> chunks_;
};

}  // namespace facetflow::internal
