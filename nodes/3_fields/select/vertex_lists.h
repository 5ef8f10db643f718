#pragma once

#include <string>
#include <string_view>

#include "facetflow/nodes/io/scanner.h"

/// What the text files that list vertices by their numbers have in common.
namespace facetflow::internal {

struct VertexListFormat {
  std::string_view name;
  std::size_t version;
};

/// "# facetflow selection 1 of 34834 vertices", and a line feed.
std::string header_of(const VertexListFormat& format, std::size_t vertex_count);

/// A file's text with blanks for its commas and semicolons. Its header is optional.
/// @throws Error if that names the other format, a later version, or another number of vertices.
std::string vertex_list_text(std::string_view bytes, const VertexListFormat& format,
                             std::size_t vertex_count);

/// @throws Error unless the next word is the number of a vertex.
std::size_t next_vertex(Scanner& scanner, std::size_t vertex_count);

/// The vertices that the numbers in a list can mean. For a tile, those are the whole mesh's.
std::size_t listable_vertices(const MeshFile& file);

/// The file's own number for one of those, or `no_index` if it is not in the tile.
Index listed_vertex(const MeshFile& file, std::size_t number);

}  // namespace facetflow::internal
