#include "facetflow/framework/support/memory.h"
#include "facetflow/nodes/numerics/spatial_order.h"
#include "facetflow/nodes/numerics/tabulate.h"
#include "facetflow/nodes/texture/sample_parts.h"

namespace facetflow::internal {
namespace {

/// Samples [begin, end), and the cells that they are split into.
struct Box {
  std::size_t begin;
  std::size_t end;
  Index first_cell = 0;
  std::vector<Index> seeds;
};

/// Appends the largest nodes of the samples' k-d tree that are at most `width` wide, or single
/// blocks.
void find_boxes(std::span<const Float4> records, std::span<const Float4> corners, std::size_t begin,
                std::size_t end, float width, std::vector<Box>& boxes) {
  Float4 low = corners[2 * begin];
  Float4 high = corners[2 * begin + 1];
  const auto fits = [&] {
    return std::max({high[0] - low[0], high[1] - low[1], high[2] - low[2]}) <= width;
  };
  for (std::size_t block = begin + 1; block < end && fits(); ++block) {
    low = corners[2 * block] < low ? corners[2 * block] : low;
    high = corners[2 * block + 1] > high ? corners[2 * block + 1] : high;
  }
  if (end - begin == 1 || fits()) {
    boxes.push_back({begin * block_size, std::min(end * block_size, records.size())});
    return;
  }
  find_boxes(records, corners, begin, middle_block(begin, end), width, boxes);
  find_boxes(records, corners, middle_block(begin, end), end, width, boxes);
}

/// The lowest and the highest corner of each block.
Buffer<Float4> block_corners(std::span<const Float4> records) {
  Buffer<Float4> corners(2 * ((records.size() + block_size - 1) / block_size));
  parallel_for(corners.size() / 2, [&](std::size_t block) {
    Float4 low = records[block * block_size];
    Float4 high = low;
    for (std::size_t i = block * block_size; i < std::min((block + 1) * block_size, records.size());
         ++i) {
      low = records[i] < low ? records[i] : low;
      high = records[i] > high ? records[i] : high;
    }
    corners[2 * block] = low;
    corners[2 * block + 1] = high;
  });
  return corners;
}

}  // namespace

Cells sample_cells(const Places& samples, const CellSizes& sizes) {
  const auto& [records, normals] = samples;
  const auto width = static_cast<float>(1.4 * sizes.spacing);
  const Buffer<Float4> corners = block_corners(records);
  std::vector<Box> boxes;
  find_boxes(records, corners, 0, corners.size() / 2, width, boxes);
  const std::size_t grain = 1 + default_grain * boxes.size() / records.size();

  // A sample joins the first seed of its box that is near, and faces its way to within 60°.
  Buffer<Index> cell_of(records.size());
  const auto split_box = [&](std::size_t number) {
    Box& box = boxes[number];
    for (std::size_t sample = box.begin; sample < box.end; ++sample) {
      const auto seed = std::ranges::find_if(box.seeds, [&](Index other) {
        const Vector offset = to_vector(records[sample] - records[other]);
        return std::max({std::abs(offset.x), std::abs(offset.y), std::abs(offset.z)}) <=
                   (box.end - box.begin > block_size ? width : width / 2) &&
               squared_norm(normals[sample].as<float>() - normals[other].as<float>()) <= 127 * 127;
      });
      cell_of[sample] = static_cast<Index>(seed - box.seeds.begin());
      if (seed == box.seeds.end()) box.seeds.push_back(static_cast<Index>(sample));
    }
  };
  parallel_for(boxes.size(), split_box, grain);
  Buffer<CoarseNormal> cell_normals;
  for (Box& box : boxes) {
    box.first_cell = static_cast<Index>(cell_normals.size());
    for (const Index seed : box.seeds) cell_normals.push_back(normals[seed]);
  }
  const auto renumber = [&](std::size_t number) {
    for (std::size_t sample = boxes[number].begin; sample < boxes[number].end; ++sample)
      cell_of[sample] += boxes[number].first_cell;
  };
  parallel_for(boxes.size(), renumber, grain);

  Cells cells(records, cell_of, cell_normals.size());
  cells.near = {records.size(), search_nearby(samples, {cells.centers, cell_normals}, sizes.radius),
                "the textures' resolution", available_memory(), NeighborLists::Of::cells};
  return cells;
}

}  // namespace facetflow::internal
