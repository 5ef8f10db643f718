#include "facetflow/nodes/neighborhoods/flood.h"
#include "facetflow/nodes/neighborhoods/flood_state.h"

namespace facetflow::internal {
namespace {

class RingFlood {
 public:
  RingFlood(const Connectivity& mesh, int rings)
      : mesh_(&mesh), rings_(rings), faces_(mesh.face_count()), fresh_(mesh.vertex_count()) {}

  void search(std::size_t block, std::vector<Neighbor>& found) {
    const std::size_t first = block * block_size;
    for (std::size_t face = first; face < std::min(first + block_size, mesh_->face_count());
         ++face) {
      arrive(face, static_cast<LaneMask>(1U << (face - first)), true);
    }
    for (int ring = 1; ring <= rings_ && !next_front_.empty(); ++ring) {
      front_.clear();
      for (const Index vertex : next_front_)
        front_.push_back({vertex, std::exchange(fresh_[vertex], 0)});
      next_front_.clear();
      for (const auto [vertex, searches] : front_) {
        for (const Index halfedge : mesh_->fan(vertex))
          arrive(face_of(halfedge), searches, ring < rings_);
      }
    }
    faces_.collect(found);
  }

 private:
  void arrive(std::size_t face, LaneMask searches, bool goes_on) {
    faces_.touch(face / block_size);
    const auto news = static_cast<LaneMask>(searches & ~faces_[face]);
    faces_[face] |= searches;
    if (!goes_on || news == 0) return;
    for (const Index vertex : mesh_->triangles[face]) {
      if (mesh_->is_hub(vertex)) continue;
      if (fresh_[vertex] == 0) next_front_.push_back(vertex);
      fresh_[vertex] |= news;
    }
  }

  const Connectivity* mesh_;
  int rings_;
  ReachedSamples faces_;
  std::vector<LaneMask> fresh_;  ///< By vertex: the searches that have yet to go on from it.
  std::vector<Neighbor> front_;
  std::vector<Index> next_front_;
};

}  // namespace

NeighborLists::Search flood_rings(const Connectivity& connectivity, int rings) {
  return search_by_thread(
      [&connectivity, rings] { return std::make_unique<RingFlood>(connectivity, rings); });
}

}  // namespace facetflow::internal
