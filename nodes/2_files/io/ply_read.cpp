#include <algorithm>
#include <array>

#include <fmt/format.h>

#include "facetflow/framework/parallel.h"
#include "facetflow/framework/support/text.h"
#include "facetflow/nodes/io/piecewise.h"
#include "facetflow/nodes/io/ply_body.h"
#include "facetflow/nodes/numerics/tabulate.h"

// Every element is first read into columns of its own types. The positions and the faces' corners
// are then taken out of those, and the rest is kept as it is.

namespace facetflow::internal {
namespace {

Attribute take_column(Element& element, std::initializer_list<std::string_view> names,
                      bool is_list) {
  const auto column = std::ranges::find_first_of(element.attributes, names, {}, &Attribute::name);
  if (column == element.attributes.end() || column->is_list() != is_list) {
    throw ParseError(fmt::format("the {} element has no {} '{}'", in_quotes(element.name),
                                 is_list ? "list" : "property", *names.begin()));
  }
  Attribute taken = std::move(*column);
  element.attributes.erase(column);
  return taken;
}

void take_vertices(Element& element, MeshFile& file) {
  const std::array axes{take_column(element, {"x"}, false), take_column(element, {"y"}, false),
                        take_column(element, {"z"}, false)};
  file.points.resize(element.rows);
  parallel_for(element.rows, [&](std::size_t row) {
    file.points[row] = {axes[0][row], axes[1][row], axes[2][row]};
  });
  file.vertex_attributes = std::move(element.attributes);
}

void take_faces(Element& element, std::size_t first_row, std::size_t vertex_count, MeshFile& file) {
  Attribute indices = take_column(element, {"vertex_indices", "vertex_index"}, true);
  file.corners.resize(indices.size());
  const auto limit = static_cast<double>(vertex_count);
  parallel_for(file.corners.size(), [&](std::size_t corner) {
    const double vertex = indices[corner];
    file.corners[corner] = vertex >= 0 && vertex < limit ? static_cast<Index>(vertex) : no_index;
  });
  const std::size_t corner = parallel_find(
      file.corners.size(), [&](std::size_t i) { return file.corners[i] == no_index; });
  if (corner < file.corners.size()) {
    throw ParseError(fmt::format("face {}: vertex {} does not exist; the file has {}",
                                 std::ranges::upper_bound(indices.starts, corner) -
                                     indices.starts.begin() - 1 +
                                     static_cast<std::ptrdiff_t>(first_row),
                                 indices[corner], vertex_count));
  }
  file.face_starts = std::move(indices.starts);
  file.face_attributes = std::move(element.attributes);
}

/// In a list of strips, -1 starts the next.
void take_strips(Element& element, std::size_t first_row, std::size_t vertex_count,
                 MeshFile& file) {
  const Attribute indices = take_column(element, {"vertex_indices", "vertex_index"}, true);
  const std::size_t first = file.face_count();
  std::vector<Index> rows(first, no_index);  // Of the element, by face.
  std::vector<Index> strip;
  for (Index row = 0; row < element.rows; ++row) {
    for (std::size_t i = indices.starts[row]; i <= indices.starts[row + 1]; ++i) {
      const double vertex = i < indices.starts[row + 1] ? indices[i] : -1;
      if (vertex == -1 || vertex == no_index) {
        add_strip(std::exchange(strip, {}), file);
      } else if (vertex >= 0 && vertex < static_cast<double>(vertex_count)) {
        strip.push_back(static_cast<Index>(vertex));
      } else {
        throw ParseError(fmt::format("strip {}: vertex {} does not exist; the file has {}",
                                     first_row + row, vertex, vertex_count));
      }
    }
    rows.resize(file.face_count(), row);
  }
  const Buffer<Index> faces = tabulate(rows.size(), [&](std::size_t face) {
    return face < first ? static_cast<Index>(face) : no_index;
  });
  for (Attribute& column : file.face_attributes) column = gathered(column, faces);
  for (const Attribute& column : element.attributes) {
    Attribute by_face = gathered(column, rows);
    if (find_attribute(file.face_attributes, column.name) != nullptr) by_face.name += "_of_strip";
    file.face_attributes.push_back(std::move(by_face));
  }
}

/// Only a text file may be re-encoded, or have its line ends changed.
std::string_view readable(std::string_view bytes, std::string& storage) {
  return is_binary_ply(bytes) ? bytes : plain_text(bytes, storage);
}

}  // namespace

bool take_ply_rows(Element& element, std::size_t first_row, std::size_t vertex_count,
                   MeshFile& file) {
  if (element.name != "vertex" && element.name != "face" && element.name != "tristrips")
    return false;
  if (element.rows == 0) return true;
  if (element.name == "vertex") take_vertices(element, file);
  if (element.name == "face") take_faces(element, first_row, vertex_count, file);
  if (element.name == "tristrips") take_strips(element, first_row, vertex_count, file);
  return true;
}

std::vector<std::string> ply_texture_references(std::string_view bytes) {
  std::string storage;
  return parse_ply_header(readable(bytes, storage), most_corners).textures;
}

MeshFile parse_ply(std::string_view bytes, const Import& options) {
  std::string storage;
  bytes = readable(bytes, storage);
  PlyHeader header = parse_ply_header(bytes);
  const std::vector<BadPoint> bad_points = read_ply_body(bytes, header, options.warn);
  warn_of_header(header, options.warn);

  MeshFile file{.elements = std::move(header.elements), .comments = std::move(header.comments)};
  for (const char* name : {"vertex", "face", "tristrips"}) {
    const auto element = std::ranges::find(file.elements, name, &Element::name);
    if (element == file.elements.end()) continue;
    take_ply_rows(*element, 0, header.vertex_count, file);
    file.elements.erase(element);
  }
  settle_points(file, options.warn, bad_points);
  for (std::string& name : header.textures) file.textures.push_back({.reference = std::move(name)});
  return file;
}

}  // namespace facetflow::internal
