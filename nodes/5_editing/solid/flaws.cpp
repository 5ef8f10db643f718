#include "facetflow/nodes/solid/flaws.h"

#include <fmt/format.h>

#include "facetflow/framework/support/text.h"
#include "facetflow/nodes/limits/crossings.h"
#include "facetflow/nodes/mesh/cut_vertices.h"
#include "facetflow/nodes/mesh/file/coincident.h"
#include "facetflow/nodes/mesh/point_tree.h"
#include "facetflow/nodes/mesh/tile_core.h"
#include "facetflow/nodes/numerics/marks.h"
#include "facetflow/nodes/remesh/carry/junctions.h"
#include "facetflow/nodes/remesh/carry/polygons.h"
#include "facetflow/nodes/solid/standing.h"
#include "facetflow/nodes/solid/tidy.h"

namespace facetflow::internal {
namespace {

class Inspection {
 public:
  explicit Inspection(const Mesh& mesh)
      : marks(mesh.vertex_count(), 0),
        mesh_(as_written(mesh)),
        connectivity_(&mesh.connectivity()) {}

  void look_at_edges() {
    const Junctions junctions(*connectivity_);
    std::size_t open = 0;
    for (const Index halfedge : connectivity_->derived<PartList>().rims | std::views::join) {
      if (junctions.halfedges[halfedge] || !counts(face_of(halfedge))) continue;
      mark_edge(halfedge);
      ++open;
    }
    close(open, "open edge");
    for (Index halfedge = 0; halfedge < junctions.halfedges.size(); ++halfedge) {
      if (junctions.halfedges[halfedge] && counts(face_of(halfedge))) mark_edge(halfedge);
    }
    close(std::max<std::size_t>(connectivity_->core_repairs.non_manifold_edges,
                                mesh_.file().tile ? 0 : 1),
          "non-manifold edge");
  }

  void look_at_vertices() {
    const Buffer<Index> first = first_coincident(mesh_.points().values());
    std::vector<bool> is_shared(first.size());
    for (Index vertex = 0; vertex < first.size(); ++vertex) {
      if (first[vertex] == vertex || !is_in_core(*connectivity_, vertex)) continue;
      is_shared[first[vertex]] = true;
      mark(vertex);
    }
    close(static_cast<std::size_t>(std::count(is_shared.begin(), is_shared.end(), true)),
          "non-manifold vertex", "non-manifold vertices");

    // Other formats have seams of textures so, and their readers join them. 3MF's do not.
    const MeshFile& file = mesh_.file();
    std::size_t cracked = 0;
    for (Index row = 0; row < file.points.size(); ++row) {
      const Index vertex = connectivity_->numbering->vertices[row];
      if (vertex == no_index || mesh_.source_vertex(vertex) == row || !file.is_in_core(row))
        continue;
      if (file.extension != ".3mf" && file.points[row] == file.points[mesh_.source_vertex(vertex)])
        continue;
      mark(vertex);
      ++cracked;
    }
    close(cracked, "vertex at a hairline crack", "vertices at hairline cracks");
  }

  void look_at_polygons() {
    const Repairs& repairs = connectivity_->repairs;
    const auto add = [&](std::span<const std::uint8_t> polygons, std::string_view what,
                         std::string_view plural) {
      Buffer<Index> marked = marked_in(polygons);
      std::erase_if(marked, [&](Index polygon) {
        return mesh_.file().tile && !mesh_.file().is_in_core(mesh_.file().face(polygon)[0]);
      });
      for (const Index polygon : marked) {
        for (const Index row : mesh_.file().face(polygon)) {
          if (const Index vertex = connectivity_->numbering->vertices[row]; vertex != no_index)
            mark(vertex);
        }
      }
      close(marked.size(), what, plural);
    };
    using Marks = decltype(reversed_polygons(mesh_));
    add(repairs.reoriented_faces > 0 ? reversed_polygons(mesh_) : Marks(), "reversed face", {});
    add(repairs.duplicate_faces + repairs.degenerate_faces > 0 ? surplus_polygons(mesh_) : Marks(),
        "doubled or degenerate face", {});
  }

  void look_at_faces() {
    const auto add = [&](std::span<const std::uint8_t> faces, std::string_view what,
                         std::string_view plural) {
      Buffer<Index> marked = marked_in(faces);
      std::erase_if(marked, [&](Index face) { return !counts(face); });
      for (const Index face : marked) mark_face(face);
      close(marked.size(), what, plural);
    };
    add(meeting_faces(mesh_).values(), "face that cuts or touches another",
        "faces that cut or touch others");
    add(tabulate(mesh_.face_count(),
                 [&](std::size_t face) -> std::uint8_t {
                   return !has_area(corners_of(mesh_.triangles()[face], mesh_.points().values()));
                 }),
        "face without area", "faces without area");
  }

  void look_at_parts() {
    const std::vector<Solid> solids = measure_solids(mesh_);
    const std::vector<Standing> standings = standings_of(mesh_, solids);
    const auto add = [&](const auto& test, std::string_view what, std::string_view plural) {
      const auto count = static_cast<std::size_t>(std::ranges::count_if(standings, test));
      const auto& parts = connectivity_->derived<PartList>();
      for (Index face = 0; count > 0 && face < mesh_.face_count(); ++face) {
        if (test(standings[parts.number_of(connectivity_->anchors[face])])) mark_face(face);
      }
      close(count, what, plural);
    };
    add([](const Standing& part) { return part.is_inside_out; }, "part that is inside out",
        "parts that are inside out");
    add([](const Standing& part) { return part.is_within && !part.is_cavity; },
        "part within another", "parts within others");
  }

  std::vector<Flaw> found;
  Buffer<std::uint8_t> marks;

 private:
  [[nodiscard]] bool counts(Index face) const { return is_core_face(*connectivity_, face); }

  void mark(Index vertex) {
    marks[vertex] = 1;
    if (first_ == no_index || mesh_.source_vertex(vertex) < mesh_.source_vertex(first_))
      first_ = vertex;
  }
  void mark_edge(Index halfedge) {
    mark(connectivity_->tail(halfedge));
    mark(connectivity_->head(halfedge));
  }
  void mark_face(Index face) {
    for (const Index vertex : mesh_.triangles()[face]) mark(vertex);
  }

  /// Makes a reason of what has been marked since the last, if anything has.
  void close(std::size_t count, std::string_view what, std::string_view plural = {}) {
    ++rank_;
    const Index vertex = std::exchange(first_, no_index);
    if (vertex == no_index || count == 0) return;
    const Index row = mesh_.source_vertex(vertex);
    found.push_back({rank_, count, std::string(what), std::string(plural),
                     mesh_.file().tile ? mesh_.file().tile->vertices[row] : row,
                     mesh_.points()[vertex]});
  }

  Mesh mesh_;
  const Connectivity* connectivity_;
  Index first_ = no_index;
  int rank_ = 0;
};

}  // namespace

std::string Flaw::in_words() const {
  return fmt::format("{}{} at {}", count_of(count, what, plural), count > 1 ? ", one" : "",
                     place_in_words(place));
}

Flaws::Flaws(const Mesh& mesh) {
  Inspection inspection(mesh);
  inspection.look_at_edges();
  inspection.look_at_vertices();
  inspection.look_at_polygons();
  inspection.look_at_faces();
  if (tile_of(mesh) == nullptr) inspection.look_at_parts();
  found = std::move(inspection.found);
  for (const Flaw& flaw : found) reasons.push_back(flaw.in_words());
  vertices = mesh.field<Vertex>(std::move(inspection.marks));
}

Selection surroundings_of(const Mesh& mesh, const Selection& selection) {
  const Buffer<Index> chosen = marked_in(selection.values());
  if (chosen.empty()) return selection;
  const double reach = 0.01 * std::sqrt(total_of(measure_solids(mesh)).area);
  const PointTree tree(mesh.points().values(), chosen);
  return mesh.field<Vertex>(tabulate(mesh.vertex_count(), [&](std::size_t vertex) -> std::uint8_t {
    return selection[vertex] != 0 || tree.nearest(mesh.points()[vertex], reach) != no_index;
  }));
}

std::string place_in_words(const Point& point) {
  // Survey coordinates need their last digits.
  const auto number = [](double value) {
    return fmt::format("{:.{}g}", value + 0.0, std::abs(value) < 1e4 ? 6 : 10);
  };
  return fmt::format("({}, {}, {})", number(point.x), number(point.y), number(point.z));
}

}  // namespace facetflow::internal
