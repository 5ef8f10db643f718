#include <bit>

#include "facetflow/nodes/mesh/triangle.h"
#include "facetflow/nodes/neighborhoods/flood.h"
#include "facetflow/nodes/neighborhoods/flood_state.h"

namespace facetflow::internal {
namespace {

class VertexFlood {
 public:
  VertexFlood(const Connectivity& mesh, std::span<const Float4> records, double radius, int rings,
              const VertexCopies* copies)
      : mesh_(&mesh),
        copies_(copies),
        records_(records),
        squared_radius_(radius * radius),
        rings_(rings),
        reached_(records.size()),
        fresh_(records.size()) {}

  void search(std::size_t block, std::vector<Neighbor>& found) {
    first_ = block * block_size;
    for (std::size_t i = first_; i < std::min(first_ + block_size, records_.size()); ++i)
      arrive(static_cast<Index>(i), 1U << (i - first_));
    for (int ring = 0; !next_front_.empty(); ++ring) {
      front_.clear();
      for (const Index vertex : next_front_)
        front_.push_back({vertex, std::exchange(fresh_[vertex], 0)});
      next_front_.clear();
      if (ring == rings_) break;
      for (const Neighbor& from : front_) {
        if (ring > 0 && mesh_->is_hub(from.sample)) continue;
        for_each_neighbor(*mesh_, from.sample, [&](Index to, Index) { arrive(to, from.mask); });
      }
    }
    reached_.collect(found);
  }

 private:
  void arrive(Index vertex, unsigned searches) {
    if (copies_ == nullptr) {
      reach(vertex, searches);
    } else {
      copies_->for_each(followed_by(*mesh_, vertex), [&](Index copy) { reach(copy, searches); });
    }
  }

  void reach(Index vertex, unsigned searches) {
    reached_.touch(vertex / block_size);
    for (searches &= ~unsigned{reached_[vertex]}; searches != 0; searches &= searches - 1) {
      const auto lane = static_cast<unsigned>(std::countr_zero(searches));
      const Vector offset = to_vector(records_[vertex] - records_[first_ + lane]);
      if (static_cast<double>(squared_norm(offset)) > squared_radius_) continue;
      if (fresh_[vertex] == 0) next_front_.push_back(vertex);
      fresh_[vertex] |= static_cast<LaneMask>(1U << lane);
      reached_[vertex] |= fresh_[vertex];
    }
  }

  const Connectivity* mesh_;
  const VertexCopies* copies_;
  std::span<const Float4> records_;
  double squared_radius_;
  int rings_;
  std::size_t first_ = 0;
  ReachedSamples reached_;
  std::vector<LaneMask> fresh_;  ///< The searches that have yet to go on from each vertex.
  std::vector<Neighbor> front_;
  std::vector<Index> next_front_;
};

}  // namespace

NeighborLists::Search flood_vertices(const Connectivity& connectivity,
                                     std::span<const Float4> records, double radius, int rings,
                                     const VertexCopies* copies) {
  return search_by_thread([=, &connectivity] {
    return std::make_unique<VertexFlood>(connectivity, records, radius, rings, copies);
  });
}

}  // namespace facetflow::internal
