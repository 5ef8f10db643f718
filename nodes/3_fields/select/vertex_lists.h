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

/// A list's text, and what its numbers mean for a mesh.
class VertexList {
 public:
  /// Its header is optional. `file` must outlive it.
  /// @throws Error if that names the other format, a later version, or another number of vertices.
  VertexList(std::string_view bytes, const VertexListFormat& format, const MeshFile& file);

  /// With blanks for its commas and semicolons.
  [[nodiscard]] Scanner scanner() const { return {text_, text_, true}; }

  /// @throws Error unless the next word is the number of a vertex.
  [[nodiscard]] std::size_t next_number(Scanner& scanner) const;

  /// The file's row for it, or `no_index` if that vertex is left out, or not in the tile.
  [[nodiscard]] Index row_of(std::size_t number) const;
  [[nodiscard]] bool counts_left_out() const { return counts_left_out_; }

 private:
  void read_header(const VertexListFormat& format);

  const MeshFile* file_;
  std::string text_;
  std::size_t vertex_count_;      ///< For a tile, the whole mesh's.
  bool counts_left_out_ = false;  ///< Its header says so.
};

}  // namespace facetflow::internal
