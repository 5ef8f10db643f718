#include "facetflow/nodes/normals/patches.h"

#include <algorithm>
#include <array>

namespace facetflow::internal {
namespace {

constexpr std::size_t sectors_per_hub = 16;

void find_patch(const Connectivity& mesh, std::span<const Index> hubs, Index center,
                Buffer<Index>& faces, std::vector<Patches::OuterEdge>& outer_edges) {
  const Triangle corners = mesh.triangles[center];
  // Sets of the corners are bits, since searches among them would be mispredicted.
  const auto bit_of = [&](Index vertex) {
    return unsigned{vertex == corners[0]} | unsigned{vertex == corners[1]} << 1U |
           unsigned{vertex == corners[2]} << 2U;
  };
  for (std::size_t k = 0; k < 3; ++k) {
    if (mesh.is_hub(corners[k])) {
      const auto hub =
          static_cast<std::size_t>(std::ranges::lower_bound(hubs, corners[k]) - hubs.begin());
      for (std::size_t i = 0; i < sectors_per_hub; ++i)
        faces.push_back(static_cast<Index>(mesh.face_count() + hub * sectors_per_hub + i));
      continue;
    }
    const std::span<const Index> fan = mesh.fan(corners[k]);
    std::size_t count = faces.size();
    faces.resize(count + fan.size());
    for (const Index halfedge : fan) {
      const Index face = face_of(halfedge);
      const auto& [a, b, c] = mesh.triangles[face];
      const unsigned shared = bit_of(a) | bit_of(b) | bit_of(c);
      // A face that has two of the corners is taken at the first.
      faces[count] = face;
      count += (shared & ((1U << k) - 1)) == 0 && face != center ? 1U : 0U;
      const Index far_side = next_of(halfedge);
      const Index beyond = mesh.opposite[far_side];
      if (beyond != no_index &&
          bit_of(mesh.tail(previous_of(beyond))) * unsigned{shared == 1U << k} != 0 &&
          far_side < beyond) {
        outer_edges.push_back({center, far_side});
      }
    }
    faces.resize(count);
  }
}

}  // namespace

Patches::Patches(const Connectivity& connectivity) {
  std::vector<Index> hubs;
  for (Index vertex = 0; vertex < connectivity.vertex_count(); ++vertex) {
    if (!connectivity.is_hub(vertex)) continue;
    hubs.push_back(vertex);
    const std::span<const Index> fan = connectivity.fan(vertex);
    for (std::size_t i = 0; i < sectors_per_hub; ++i) {
      const std::size_t first = i * fan.size() / sectors_per_hub;
      sectors_.push_back(fan.subspan(first, (i + 1) * fan.size() / sectors_per_hub - first));
    }
  }
  const std::size_t face_count = connectivity.face_count();
  const std::size_t blocks = (face_count + block_size - 1) / block_size;
  chunks_.resize((blocks + blocks_per_chunk - 1) / blocks_per_chunk);
  parallel_chunks(blocks, blocks_per_chunk, [&](std::size_t begin, std::size_t end) {
    Chunk& chunk = chunks_[begin / blocks_per_chunk];
    std::array<Buffer<Index>, block_size> patches;
    std::vector<Index> rows;
    for (std::size_t block = begin; block < end; ++block) {
      const std::size_t first = block * block_size;
      std::size_t largest = 0;
      for (std::size_t lane = 0; lane < block_size; ++lane) {
        patches[lane].clear();
        if (first + lane >= face_count) continue;
        find_patch(connectivity, hubs, static_cast<Index>(first + lane), patches[lane],
                   chunk.outer_edges);
        largest = std::max(largest, patches[lane].size());
      }
      rows.resize(rows.size() + largest * block_size);
      for (std::size_t lane = 0; lane < block_size; ++lane) {
        patches[lane].resize(largest, static_cast<Index>(std::min(first + lane, face_count - 1)));
        for (std::size_t row = 0; row < largest; ++row) {
          rows[chunk.starts.back() + row * block_size + lane] = patches[lane][row];
        }
      }
      chunk.starts.push_back(rows.size());
    }
    chunk.rows.assign(rows.begin(), rows.end());
  });
}

}  // namespace facetflow::internal
