#include "facetflow/nodes/io/stream/look_up.h"

#include <algorithm>

#include "facetflow/nodes/numerics/tabulate.h"

namespace facetflow::internal {

CornerLookup::CornerLookup(const PieceTable& table, const PieceTable& faces, Indices indices,
                           const Workspace& workspace)
    : indices_(indices) {
  const std::size_t most_rows = workspace.memory / (3 * sizeof(Point));
  const std::shared_ptr<Spool> spool = workspace.new_spool();
  // By piece of faces: the least and the largest index, once that is known.
  std::vector<std::pair<std::size_t, std::size_t>> ranges(faces.size(), {0, no_index});
  for (std::size_t begin = 0, end = 0; begin < table.size(); begin = end) {
    const std::size_t first = table.first_row(begin);
    for (++end; end < table.size() && table.first_row(end + 1) - first <= most_rows;) ++end;
    Buffer<Point> points(table.first_row(end) - first);
    const auto load = [&](std::size_t i) {
      std::ranges::copy(table[begin + i].points,
                        points.data() + (table.first_row(begin + i) - first));
    };
    parallel_for(end - begin, load, 1);

    Slice& slice = slices_.emplace_back(Slice{first, table.first_row(end)});
    slice.by_piece.resize(faces.size());
    const auto answer = [&](std::size_t piece) {
      auto& [least, largest] = ranges[piece];
      if (least >= slice.end || largest < first) return;
      const MeshFile rows = faces[piece];
      Buffer<Point> found;
      found.reserve(rows.corners.size());
      ranges[piece] = {no_index, 0};
      for (const std::size_t index : indices(rows)) {
        if (index == no_index) continue;
        ranges[piece] = {std::min(least, index), std::max(largest, index)};
        if (index >= first && index < slice.end) found.push_back(points[index - first]);
      }
      slice.by_piece[piece] = Stashed<Buffer<Point>>(spool, found);
    };
    parallel_for(faces.size(), answer, 1);
  }
}

Buffer<Point> CornerLookup::values(std::size_t piece, const MeshFile& rows) const {
  const Buffer<Index>& indices = indices_(rows);
  Buffer<Point> values(indices.size(), Point{});
  for (const Slice& slice : slices_) {
    if (!slice.by_piece[piece]) continue;
    const auto [found] = slice.by_piece[piece].load();
    auto next = found.begin();
    for (std::size_t corner = 0; corner < indices.size(); ++corner) {
      if (indices[corner] >= slice.first && indices[corner] < slice.end) values[corner] = *next++;
    }
  }
  return values;
}

CornerValues CornerLookup::corner_values(std::size_t piece, const MeshFile& rows) const {
  const Buffer<Index>& indices = indices_(rows);
  return {values(piece, rows), tabulate(indices.size(), [&](std::size_t corner) {
            return indices[corner] != no_index ? static_cast<Index>(corner) : no_index;
          })};
}

}  // namespace facetflow::internal
