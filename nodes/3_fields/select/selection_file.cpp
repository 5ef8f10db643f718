#include <algorithm>

#include <fmt/format.h>

#include "facetflow/framework/support/files.h"
#include "facetflow/nodes/io/scanner.h"
#include "facetflow/nodes/mesh/connectivity.h"
#include "facetflow/nodes/select/select.h"
#include "facetflow/nodes/select/vertex_lists.h"

namespace facetflow {
namespace {

using internal::Scanner;

constexpr internal::VertexListFormat format{.name = "selection", .version = 1};

std::vector<bool> parse_indices(std::string_view bytes, const internal::MeshFile& file) {
  const internal::VertexList list(bytes, format, file);
  std::vector<bool> listed(file.points.size());
  for (Scanner scanner = list.scanner(); scanner.find_line();) {
    const Index vertex = list.row_of(list.next_number(scanner));
    if (vertex != no_index) listed[vertex] = true;
  }
  return listed;
}

}  // namespace

Selection read_selection(const Mesh& mesh, const std::filesystem::path& path) {
  const internal::FileContent content = internal::read_file(path);
  return internal::naming_file(path,
                               [&] { return internal::parse_selection(mesh, content.view()); });
}

Selection internal::parse_selection(const Mesh& mesh, std::string_view bytes) {
  const Buffer<Index>& vertices = mesh.connectivity().numbering->vertices;
  const std::vector<bool> listed = parse_indices(bytes, mesh.file());
  // Welded copies of a vertex are selected together, and so are the parts of one that was cut.
  Buffer<std::uint8_t> followed(mesh.vertex_count(), 0);
  for (std::size_t source = 0; source < vertices.size(); ++source) {
    if (listed[source] && vertices[source] != no_index) followed[vertices[source]] = 1;
  }
  Buffer<std::uint8_t> flags(followed.size());
  for (std::size_t vertex = 0; vertex < flags.size(); ++vertex)
    flags[vertex] = followed[vertices[mesh.source_vertex(vertex)]];
  return mesh.field<Vertex>(std::move(flags));
}

void write_selection(const Mesh& mesh, const Selection& selection,
                     const std::filesystem::path& path) {
  mesh.check_owns(selection, "selection");
  const Buffer<Index>& vertices = mesh.connectivity().numbering->vertices;
  std::string text = internal::header_of(format, vertices.size());
  for (std::size_t source = 0; source < vertices.size(); ++source) {
    if (vertices[source] != no_index && selection[vertices[source]] != 0)
      text += fmt::format("{}\n", source);
  }
  internal::write_file(path, text);
}

}  // namespace facetflow
