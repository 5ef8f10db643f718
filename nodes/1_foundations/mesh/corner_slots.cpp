#include "facetflow/nodes/mesh/corner_slots.h"

#include "facetflow/nodes/numerics/distinct.h"
#include "facetflow/nodes/numerics/tabulate.h"

namespace facetflow::internal {

CornerSlots::CornerSlots(const Connectivity& connectivity) : slots_(connectivity.face_count()) {
  const std::size_t count = (slots_.size() + faces_per_chunk - 1) / faces_per_chunk;
  const auto vertices = std::views::iota(Index{0}, static_cast<Index>(connectivity.vertex_count()));
  for (std::size_t chunk = 0; chunk <= count; ++chunk) {
    const auto later = std::ranges::partition_point(vertices, [&](Index vertex) {
      return face_of(std::ranges::min(connectivity.fan(vertex))) < chunk * faces_per_chunk;
    });
    chunks_.push_back(
        {static_cast<Index>(later - vertices.begin()), static_cast<Index>(vertices.size())});
  }

  std::vector<std::vector<Index>> shared(count);
  parallel_chunks(slots_.size(), faces_per_chunk, [&](std::size_t begin, std::size_t end) {
    std::vector<Index>& earlier = shared[begin / faces_per_chunk];
    for (std::size_t face = begin; face < end; ++face) {
      for (const Index vertex : connectivity.triangles[face]) {
        if (vertex < chunks_[begin / faces_per_chunk].vertex) earlier.push_back(vertex);
      }
    }
    sort_distinct(earlier);
  });
  for (std::size_t chunk = 0; chunk < count; ++chunk)
    chunks_[chunk + 1].spare = chunks_[chunk].spare + static_cast<Index>(shared[chunk].size());
  owners_ = joined(shared);

  parallel_for(slots_.size(), [&](std::size_t face) {
    const Chunk& chunk = chunks_[face / faces_per_chunk];
    const std::vector<Index>& earlier = shared[face / faces_per_chunk];
    slots_[face] = connectivity.triangles[face];
    for (Index& slot : slots_[face]) {
      if (slot >= chunk.vertex) continue;
      slot = chunk.spare +
             static_cast<Index>(std::ranges::lower_bound(earlier, slot) - earlier.begin());
    }
  });
}

}  // namespace facetflow::internal
