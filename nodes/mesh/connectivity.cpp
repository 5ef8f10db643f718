#include "facetflow/nodes/mesh/connectivity.h"

#include <algorithm>

#include "facetflow/nodes/mesh/file/mesh_file.h"
#include "facetflow/nodes/numerics/spatial_order.h"

namespace facetflow::internal {
namespace {

Buffer<Index> order_faces(const Surface& surface, std::span<const Point> points) {
  // Any vertex of the surface serves as the origin that makes floats precise enough.
  const Point origin = points[surface.triangles[surface.triangles.size() / 2][0]];
  return spatial_order(surface.triangles.size(), [&](std::size_t face) {
    const auto [a, b, c] = surface.triangles[face];
    return (points[a] - origin) + (points[b] - origin) + (points[c] - origin);
  });
}

/// Copies the faces in `order`. Their corners are still the file's vertices.
void reorder_faces(const Surface& surface, const Buffer<Index>& order, Connectivity& result) {
  const std::size_t count = order.size();
  Buffer<Index> place(count);
  parallel_for(count, [&](std::size_t face) { place[order[face]] = static_cast<Index>(face); });
  result.triangles.resize(count);
  result.file_faces.resize(count);
  result.opposite.resize(3 * count);
  result.border_edges = parallel_sum(count, [&](std::size_t face) {
    const std::size_t old = order[face];
    result.triangles[face] = surface.triangles[old];
    result.file_faces[face] = surface.polygons[old];
    std::size_t borders = 0;
    for (std::size_t k = 0; k < 3; ++k) {
      const Index other = surface.opposite[3 * old + k];
      result.opposite[3 * face + k] =
          other == no_index ? no_index : 3 * place[face_of(other)] + other % 3;
      borders += other == no_index ? 1 : 0;
    }
    return borders;
  });
}

/// Gives each fan of faces a vertex of its own, which cuts the surface at non-manifold vertices and
/// numbers the vertices in the order of the faces.
void number_vertices(Connectivity& mesh, Numbering& numbering) {
  Buffer<Triangle> renumbered(mesh.face_count(), {no_index, no_index, no_index});
  mesh.fans.reserve(mesh.opposite.size());
  for (Index corner = 0; corner < mesh.opposite.size(); ++corner) {
    if (tail_of(renumbered, corner) != no_index) continue;
    const auto vertex = static_cast<Index>(numbering.file_vertices.size());
    numbering.file_vertices.push_back(mesh.tail(corner));
    mesh.fan_starts.push_back(static_cast<Index>(mesh.fans.size()));
    const auto add = [&](Index halfedge) {
      mesh.fans.push_back(halfedge);
      renumbered[face_of(halfedge)][halfedge % 3] = vertex;
    };
    Index halfedge = corner;
    do {
      add(halfedge);
      halfedge = mesh.opposite[previous_of(halfedge)];
    } while (halfedge != no_index && halfedge != corner);
    if (halfedge == corner) continue;

    // The fan is open, and its clockwise part belongs in front.
    const auto found = std::ssize(mesh.fans);
    for (halfedge = corner; mesh.opposite[halfedge] != no_index;) {
      halfedge = next_of(mesh.opposite[halfedge]);
      add(halfedge);
    }
    std::reverse(mesh.fans.begin() + found, mesh.fans.end());
    std::rotate(mesh.fans.begin() + mesh.fan_starts.back(), mesh.fans.begin() + found,
                mesh.fans.end());
  }
  mesh.fan_starts.push_back(static_cast<Index>(mesh.fans.size()));
  mesh.triangles = std::move(renumbered);
}

/// A vertex of the file that was cut into several follows the one with the most faces.
void link_file_vertices(const Surface& surface, std::size_t file_vertex_count, Connectivity& mesh,
                        Numbering& numbering) {
  numbering.vertices.assign(file_vertex_count, no_index);
  std::vector<bool> cut(file_vertex_count);
  for (Index vertex = 0; vertex < mesh.vertex_count(); ++vertex) {
    Index& followed = numbering.vertices[numbering.file_vertices[vertex]];
    if (followed != no_index) cut[numbering.file_vertices[vertex]] = true;
    if (followed == no_index || mesh.fan(vertex).size() > mesh.fan(followed).size())
      followed = vertex;
  }
  for (const auto& [vertex, twin] : surface.welds)
    numbering.vertices[vertex] = numbering.vertices[twin];
  mesh.repairs.non_manifold_vertices =
      static_cast<std::size_t>(std::count(cut.begin(), cut.end(), true));
  mesh.repairs.unused_vertices =
      static_cast<std::size_t>(std::ranges::count(numbering.vertices, no_index));
}

void choose_anchors(const Surface& surface, const Buffer<Index>& order, Connectivity& mesh) {
  mesh.components = surface.component_sizes.size();
  std::vector<Index> anchors(mesh.components, no_index);
  mesh.anchors.resize(order.size());
  for (std::size_t face = 0; face < order.size(); ++face) {
    Index& anchor = anchors[surface.components[order[face]]];
    if (anchor == no_index) anchor = mesh.triangles[face][0];
    mesh.anchors[face] = anchor;
  }
}

}  // namespace

Buffer<Index> part_sizes(const Connectivity& connectivity) {
  Buffer<Index> sizes(connectivity.vertex_count(), 0);
  for (const Index anchor : connectivity.anchors) ++sizes[anchor];
  return sizes;
}

Edges::Edges(const Connectivity& connectivity) {
  halfedges.reserve(connectivity.edge_count());
  for (Index halfedge = 0; halfedge < connectivity.opposite.size(); ++halfedge) {
    if (halfedge < connectivity.opposite[halfedge]) halfedges.push_back(halfedge);
  }
}

std::shared_ptr<const Connectivity> build_connectivity(const MeshFile& file, Weld weld) {
  const Surface surface = repair(file, weld);
  const auto mesh = std::make_shared<Connectivity>();
  mesh->repairs = surface.repairs;
  const auto numbering = std::make_shared<Numbering>();
  numbering->face_order = order_faces(surface, file.points);
  reorder_faces(surface, numbering->face_order, *mesh);
  number_vertices(*mesh, *numbering);
  link_file_vertices(surface, file.points.size(), *mesh, *numbering);
  choose_anchors(surface, numbering->face_order, *mesh);
  const auto digest_of_both = [](const auto& first, const auto& second) {
    return Hasher()
        .add(digest_of(std::as_bytes(std::span(first))))
        .add(digest_of(std::as_bytes(std::span(second))))
        .digest();
  };
  numbering->id = digest_of_both(mesh->triangles, numbering->file_vertices);
  numbering->faces = digest_of_both(file.corners, file.face_starts);
  mesh->numbering = numbering;
  return mesh;
}

}  // namespace facetflow::internal
