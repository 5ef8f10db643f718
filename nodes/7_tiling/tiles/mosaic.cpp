#include "facetflow/nodes/tiles/mosaic.h"

#include <algorithm>

#include "facetflow/framework/parallel.h"

namespace facetflow::internal {
namespace {

/// Where the numbers of one piece's rows lie in an ascending list.
std::pair<std::size_t, std::size_t> span_of_piece(const Buffer<Index>& numbers,
                                                  const PieceTable& pieces, std::size_t piece) {
  const auto place = [&](std::size_t row) {
    return static_cast<std::size_t>(std::ranges::lower_bound(numbers, row) - numbers.begin());
  };
  return {place(pieces.first_row(piece)), place(pieces.first_row(piece + 1))};
}

template <class T>
Buffer<T> slice_of(const Buffer<T>& values, std::size_t begin, std::size_t end) {
  Buffer<T> slice(end - begin);
  std::copy_n(values.data() + begin, slice.size(), slice.data());
  return slice;
}

std::vector<Attribute> slice_of(const std::vector<Attribute>& columns, std::size_t begin,
                                std::size_t end) {
  std::vector<Attribute> slices;
  for (const Attribute& column : columns)
    slices.emplace_back(gathered(column, {})).append(column, begin, end - begin);
  return slices;
}

/// Those of the input, with the changed ones in their places, and then the new.
std::vector<Attribute> columns_after(const std::vector<Attribute>& input,
                                     const std::vector<Attribute>& changed) {
  std::vector<Attribute> all;
  for (const Attribute& column : input) {
    const Attribute* own = find_attribute(changed, column.name);
    all.push_back(gathered(own != nullptr ? *own : column, {}));
  }
  unite_columns(all, changed);
  return all;
}

/// Copies the values for which `row_of` gives a row.
void overwrite(std::vector<Attribute>& columns, const std::vector<Attribute>& values,
               const auto& row_of) {
  for (const Attribute& from : values) {
    Attribute& to = *std::ranges::find(columns, from.name, &Attribute::name);
    const std::size_t size = size_of(from.type);
    for (std::size_t i = 0, count = from.size(); i < count; ++i) {
      const std::size_t row = row_of(i);
      if (row == no_index) continue;
      if (to.type == from.type) {
        std::memcpy(&to.bytes[row * size], &from.bytes[i * size], size);
      } else {
        to.set(row, from[i]);
      }
    }
  }
}

}  // namespace

Mosaic::Mosaic(const SpooledFile& input, NormalForm normals, const Workspace& workspace)
    : input_(&input),
      normals_(normals),
      spool_(workspace.new_spool()),
      of_vertices_(input.vertices.size()),
      of_faces_(input.faces.size()) {}

void Mosaic::add(std::size_t tile, const TileOutput& output) {
  unite_columns(vertex_columns_, output.vertex_columns);
  unite_columns(face_columns_, output.face_columns);
  const auto add_vertices = [&](std::size_t piece) {
    const auto [begin, end] = span_of_piece(output.vertices, input_->vertices, piece);
    if (begin == end) return;
    TileOutput share;
    share.vertices = slice_of(output.vertices, begin, end);
    share.weights = slice_of(output.weights, begin, end);
    share.points = slice_of(output.points, begin, end);
    share.vertex_columns = slice_of(output.vertex_columns, begin, end);
    of_vertices_[piece][tile] = Stashed<TileOutput>(spool_, share);
  };
  parallel_for(of_vertices_.size(), add_vertices, 1);
  const auto add_faces = [&](std::size_t piece) {
    const auto [begin, end] = span_of_piece(output.polygons, input_->faces, piece);
    if (begin == end) return;
    TileOutput share;
    share.polygons = slice_of(output.polygons, begin, end);
    share.face_columns = slice_of(output.face_columns, begin, end);
    if (!output.normal_starts.empty())
      share.corner_normals =
          slice_of(output.corner_normals, output.normal_starts[begin], output.normal_starts[end]);
    of_faces_[piece][tile] = Stashed<TileOutput>(spool_, share);
  };
  parallel_for(of_faces_.size(), add_faces, 1);
}

SpooledFile Mosaic::file() const {
  SpooledFile file = *input_;
  MeshFile& outline = file.outline;
  const auto vertex_columns = columns_after(outline.vertex_attributes, vertex_columns_);
  const auto face_columns = columns_after(outline.face_attributes, face_columns_);
  conform(outline.vertex_attributes, outline.points.size(), vertex_columns);
  conform(outline.face_attributes, outline.face_count(), face_columns);
  file.vertices.amend(
      [=, this](std::size_t piece, MeshFile& rows) { lay_vertices(piece, rows, vertex_columns); });
  file.faces.amend(
      [=, this](std::size_t piece, MeshFile& rows) { lay_faces(piece, rows, face_columns); });
  if (normals_ != NormalForm::none) file.normals = {};
  if (normals_ != NormalForm::none && normals_ != NormalForm::by_corner) outline.normals = {};
  return file;
}

void Mosaic::lay_vertices(std::size_t piece, MeshFile& rows,
                          const std::vector<Attribute>& columns) const {
  conform(rows.vertex_attributes, rows.points.size(), columns);
  const std::size_t first = input_->vertices.first_row(piece);
  Buffer<float> totals(rows.points.size(), 0);
  for (const auto& [tile, stashed] : of_vertices_[piece]) {
    const TileOutput share = std::get<0>(stashed.load());
    for (std::size_t i = 0; i < share.vertices.size(); ++i) {
      const std::size_t row = share.vertices[i] - first;
      // A running mean, which keeps every bit where the tiles agree.
      Point& mean = rows.points[row];
      totals[row] += share.weights[i];
      mean = totals[row] == share.weights[i]
                 ? share.points[i]
                 : mean + static_cast<double>(share.weights[i] / totals[row]) *
                              (share.points[i] - mean);
    }
    overwrite(rows.vertex_attributes, share.vertex_columns, [&](std::size_t i) {
      return share.weights[i] == 1 ? share.vertices[i] - first : no_index;
    });
  }
}

void Mosaic::lay_faces(std::size_t piece, MeshFile& rows,
                       const std::vector<Attribute>& columns) const {
  conform(rows.face_attributes, rows.face_count(), columns);
  if (normals_ != NormalForm::none) rows.normals = {};
  if (normals_ == NormalForm::by_corner) rows.normals.indices.assign(rows.corners.size(), no_index);
  const std::size_t first = input_->faces.first_row(piece);
  for (const auto& [tile, stashed] : of_faces_[piece]) {
    const TileOutput share = std::get<0>(stashed.load());
    overwrite(rows.face_attributes, share.face_columns,
              [&](std::size_t i) { return share.polygons[i] - first; });
    if (share.corner_normals.empty()) continue;
    auto normal = share.corner_normals.begin();
    for (const Index polygon : share.polygons) {
      for (Index corner = rows.face_starts[polygon - first];
           corner < rows.face_starts[polygon - first + 1]; ++corner, ++normal) {
        if (!is_finite(*normal)) continue;
        rows.normals.indices[corner] = static_cast<Index>(rows.normals.values.size());
        rows.normals.values.push_back(*normal);
      }
    }
  }
}

}  // namespace facetflow::internal
