#include "facetflow/nodes/select/vertex_lists.h"

#include <algorithm>

#include <fmt/core.h>

namespace facetflow::internal {
namespace {

void check_header(std::string_view text, const VertexListFormat& format, std::size_t vertex_count) {
  Scanner line(text, text, false);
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
  if (const std::size_t count = line.count("a number of vertices", no_index);
      count != vertex_count) {
    line.fail(fmt::format("this selection is for a mesh of {} vertices, but this one has {}", count,
                          vertex_count));
  }
}

}  // namespace

std::string header_of(const VertexListFormat& format, std::size_t vertex_count) {
  return fmt::format("# facetflow {} {} of {} vertices\n", format.name, format.version,
                     vertex_count);
}

std::string vertex_list_text(std::string_view bytes, const VertexListFormat& format,
                             std::size_t vertex_count) {
  std::string storage;
  std::string text(plain_text(bytes, storage));
  check_header(text, format, vertex_count);
  std::ranges::replace_if(text, [](char c) { return c == ',' || c == ';'; }, ' ');
  return text;
}

std::size_t next_vertex(Scanner& scanner, std::size_t vertex_count) {
  const std::size_t index = scanner.count("a vertex index", no_index);
  if (index >= vertex_count) {
    scanner.fail(fmt::format("vertex {} does not exist; the mesh has {}, counted from 0", index,
                             vertex_count));
  }
  return index;
}

std::size_t listable_vertices(const MeshFile& file) {
  return file.tile ? file.tile->whole.vertices : file.points.size();
}

Index listed_vertex(const MeshFile& file, std::size_t number) {
  return file.tile ? file.tile->find(number) : static_cast<Index>(number);
}

}  // namespace facetflow::internal
