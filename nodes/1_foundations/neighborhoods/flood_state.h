#pragma once

#include <algorithm>
#include <memory>

#include <oneapi/tbb/enumerable_thread_specific.h>

#include "facetflow/nodes/mesh/connectivity.h"
#include "facetflow/nodes/neighborhoods/neighbor_lists.h"

namespace facetflow::internal {

/// Which of a block's searches have reached each face or vertex. Only what was touched is cleared
/// again.
class ReachedSamples {
 public:
  explicit ReachedSamples(std::size_t faces)
      : seen_((faces + block_size - 1) / block_size), masks_(seen_.size() * block_size) {}

  /// Call it before setting a block's masks. Says whether this was the first time.
  bool touch(std::size_t block) {
    if (seen_[block] != 0) return false;
    seen_[block] = 1;
    blocks_.push_back(static_cast<Index>(block));
    return true;
  }

  LaneMask& operator[](std::size_t face) { return masks_[face]; }

  /// Hands over the faces that were reached, in order, and forgets them.
  void collect(std::vector<Neighbor>& found) {
    std::ranges::sort(blocks_);
    std::size_t count = found.size();
    found.resize(count + blocks_.size() * block_size);
    for (const Index block : blocks_) {
      seen_[block] = 0;
      for (Index face = block * Index{block_size}; face < (block + 1) * block_size; ++face) {
        found[count] = {face, masks_[face]};
        count += std::exchange(masks_[face], 0) != 0 ? 1U : 0U;
      }
    }
    found.resize(count);
    blocks_.clear();
  }

 private:
  std::vector<std::uint8_t> seen_;
  std::vector<LaneMask> masks_;
  std::vector<Index> blocks_;
};

/// A search that keeps one `Flood`, as `make()` returns it, for each thread.
template <class Make>
NeighborLists::Search search_by_thread(const Make& make) {
  const auto floods = std::make_shared<tbb::enumerable_thread_specific<decltype(make())>>(make);
  return [floods](std::size_t block, std::vector<Neighbor>& found) {
    floods->local()->search(block, found);
  };
}

}  // namespace facetflow::internal
