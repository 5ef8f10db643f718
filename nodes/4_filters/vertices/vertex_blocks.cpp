#include "facetflow/nodes/vertices/vertex_blocks.h"

#include <utility>

namespace facetflow::internal {
namespace {

Buffer<Index> faces_touching(const Connectivity& mesh, const VertexBlock& block) {
  const Index first = block.first;
  Buffer<Index> faces(mesh.fan_starts[first + block.size] - mesh.fan_starts[first]);
  std::size_t count = 0;
  for (Index own = 0; own < block.size; ++own) {
    for (const Index halfedge : mesh.fan(first + own)) {
      // A face is taken at the first of its vertices in the block. Earlier ones wrap around.
      const auto [a, b, c] = mesh.triangles[face_of(halfedge)];
      faces[count] = face_of(halfedge);
      count += std::min({a - first, b - first, c - first}) == own ? 1U : 0U;
    }
  }
  return {faces.data(), faces.data() + count};
}

/// Keeps neighbours apart, since a face would wait for the sums that the one before has added to.
void interleave(std::span<const Index> faces, std::span<Index> result) {
  const std::size_t stride = 1 + faces.size() / 8;
  for (std::size_t start = 0, count = 0; start < stride; ++start) {
    for (std::size_t i = start; i < faces.size(); i += stride) result[count++] = faces[i];
  }
}

void number_in_block(const Connectivity& mesh, VertexBlock& block) {
  std::vector<std::pair<Index, Index*>> outer_corners;
  for (std::size_t face = 0; face < block.faces.size(); ++face) {
    block.triangles[face] = mesh.triangles[block.faces[face]];
    for (Index& vertex : block.triangles[face]) {
      if (vertex - block.first >= block.size) outer_corners.emplace_back(vertex, &vertex);
      vertex -= block.first;
    }
  }
  std::ranges::sort(outer_corners, {}, [](const auto& corner) { return corner.first; });
  for (const auto& [vertex, corner] : outer_corners) {
    if (block.outside.empty() || block.outside.back() != vertex) block.outside.push_back(vertex);
    *corner = block.size + static_cast<Index>(block.outside.size() - 1);
  }
}

}  // namespace

VertexBlocks::VertexBlocks(const Connectivity& connectivity) {
  const auto count = static_cast<Index>(connectivity.vertex_count());
  for (Index first = 0; first < count; first += VertexBlock::usual_size)
    blocks.push_back({.first = first, .size = std::min(VertexBlock::usual_size, count - first)});
  std::vector<Buffer<Index>> found(blocks.size());
  const auto find = [&](std::size_t i) { found[i] = faces_touching(connectivity, blocks[i]); };
  parallel_for(blocks.size(), find, 1);

  for (std::size_t i = 1; i < blocks.size(); ++i)
    blocks[i].faces_before = blocks[i - 1].faces_before + found[i - 1].size();
  faces.resize(blocks.back().faces_before + found.back().size());
  triangles.resize(faces.size());
  const auto fill = [&](std::size_t i) {
    VertexBlock& block = blocks[i];
    block.faces = std::span(faces).subspan(block.faces_before, found[i].size());
    block.triangles = std::span(triangles).subspan(block.faces_before, found[i].size());
    interleave(found[i], block.faces);
    number_in_block(connectivity, block);
  };
  parallel_for(blocks.size(), fill, 1);
}

}  // namespace facetflow::internal
