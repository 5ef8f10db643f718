#include <algorithm>
#include <set>

#include <fmt/format.h>

#include "facetflow/framework/support/files.h"
#include "facetflow/nodes/mesh/connectivity.h"
#include "facetflow/nodes/select/edges.h"
#include "facetflow/nodes/select/vertex_lists.h"

namespace facetflow {
namespace {

constexpr internal::VertexListFormat edges_format{.name = "edges", .version = 1};

using Ends = std::pair<Index, Index>;

/// The file's vertices at the ends of an edge, the lower first.
Ends source_ends(const internal::Connectivity& mesh, Index halfedge) {
  return std::minmax(mesh.numbering->file_vertices[mesh.tail(halfedge)],
                     mesh.numbering->file_vertices[mesh.head(halfedge)]);
}

/// Finds edges by any of the file's numbers for their ends. Welded copies of a vertex stand for
/// each other, and an edge along which the surface was cut stands for all its copies.
class EdgeFinder {
 public:
  struct Entry {
    Ends ends;
    Index edge;
  };

  explicit EdgeFinder(const internal::Connectivity& mesh) : mesh_(&mesh) {
    for (const Index halfedge : mesh.derived<internal::Edges>().halfedges) {
      const auto [a, b] = source_ends(mesh, halfedge);
      entries_.push_back({key(a, b), static_cast<Index>(entries_.size())});
    }
    std::ranges::sort(entries_, {}, &Entry::ends);
  }

  [[nodiscard]] std::span<const Entry> between(std::size_t a, std::size_t b) const {
    return std::ranges::equal_range(entries_, key(a, b), {}, &Entry::ends);
  }

 private:
  [[nodiscard]] Ends key(std::size_t a, std::size_t b) const {
    return std::minmax(mesh_->numbering->vertices[a], mesh_->numbering->vertices[b]);
  }

  const internal::Connectivity* mesh_;
  std::vector<Entry> entries_;
};

}  // namespace

EdgeSelection read_edges(const Mesh& mesh, const std::filesystem::path& path) {
  const internal::FileContent content = internal::read_file(path);
  return internal::naming_file(path, [&] { return internal::parse_edges(mesh, content.view()); });
}

EdgeSelection internal::parse_edges(const Mesh& mesh, std::string_view bytes) {
  const MeshFile& file = mesh.file();
  const VertexList list(bytes, edges_format, file);
  const EdgeFinder finder(mesh.connectivity());
  Buffer<std::uint8_t> flags(mesh.edge_count(), 0);
  for (Scanner scanner = list.scanner(); scanner.find_line();) {
    std::size_t from = list.next_number(scanner);
    if (scanner.at_line_end()) scanner.fail("an edge needs two vertices on one line");
    while (!scanner.at_line_end()) {
      const std::size_t to = list.next_number(scanner);
      const Index a = list.row_of(from);
      const Index b = list.row_of(to);
      const bool is_here = a != no_index && b != no_index;
      const auto found = is_here ? finder.between(a, b) : std::span<const EdgeFinder::Entry>();
      // What a list has along ghost cells or helper volumes is no mistake.
      const bool is_due = file.tile ? a != no_index && file.is_in_core(a) : !list.counts_left_out();
      if (found.empty() && is_due) {
        scanner.fail(fmt::format("no edge joins the vertices {} and {}, counted from 0", from, to));
      }
      for (const EdgeFinder::Entry& entry : found) flags[entry.edge] = 1;
      from = to;
    }
  }
  return mesh.field<Edge>(std::move(flags));
}

void write_edges(const Mesh& mesh, const EdgeSelection& edges, const std::filesystem::path& path) {
  mesh.check_owns(edges, "edges");
  const internal::Connectivity& connectivity = mesh.connectivity();
  const Buffer<Index>& halfedges = connectivity.derived<internal::Edges>().halfedges;
  std::set<Ends> listed;
  for (std::size_t edge = 0; edge < edges.size(); ++edge) {
    if (edges[edge] != 0) listed.insert(source_ends(connectivity, halfedges[edge]));
  }
  std::string text = internal::header_of(edges_format, connectivity.numbering->vertices.size());
  for (const auto& [a, b] : listed) text += fmt::format("{} {}\n", a, b);
  internal::write_file(path, text);
}

}  // namespace facetflow
