#include "facetflow/nodes/select/vertex_lists.h"

#include <algorithm>

#include <fmt/format.h>

namespace facetflow::internal {

std::string header_of(const VertexListFormat& format, std::size_t vertex_count) {
  return fmt::format("# facetflow {} {} of {} vertices\n", format.name, format.version,
                     vertex_count);
}

VertexList::VertexList(std::string_view bytes, const VertexListFormat& format, const MeshFile& file)
    : file_(&file), vertex_count_(file.tile ? file.tile->whole.vertices : file.points.size()) {
  std::string storage;
  text_ = plain_text(bytes, storage);
  read_header(format);
  std::ranges::replace_if(text_, [](char c) { return c == ',' || c == ';'; }, ' ');
}

void VertexList::read_header(const VertexListFormat& format) {
  Scanner line(text_, text_, false);
  if (line.word() != "#" || line.word() != "facetflow") return;
  if (const std::string_view name = line.word(); name != format.name) {
    if (name == "edges") line.fail("this file lists edges, but vertices are wanted here");
    if (name == "selection") line.fail("this file lists vertices, but edges are wanted here");
    return;
  }
  if (const std::size_t version = line.count("a version", 1'000'000); version > format.version) {
    line.fail(fmt::format("this selection is of version {}; use a newer facetflow", version));
  }
  if (line.word() != "of") return;
  const std::size_t count = line.count("a number of vertices", no_index);
  counts_left_out_ = count != vertex_count_;
  if (counts_left_out_ && count != vertex_count_ + file_->left_out.size()) {
    line.fail(fmt::format("this selection is for a mesh of {} vertices, but this one has {}", count,
                          vertex_count_));
  }
  vertex_count_ = count;
}

std::size_t VertexList::next_number(Scanner& scanner) const {
  const std::size_t index = scanner.count("a vertex index", no_index);
  if (index >= vertex_count_) {
    scanner.fail(fmt::format("vertex {} does not exist; the mesh has {}, counted from 0", index,
                             vertex_count_));
  }
  return index;
}

Index VertexList::row_of(std::size_t number) const {
  if (file_->tile) return file_->tile->find(number);
  return counts_left_out_ ? file_->row_of_stored(number) : static_cast<Index>(number);
}

}  // namespace facetflow::internal
