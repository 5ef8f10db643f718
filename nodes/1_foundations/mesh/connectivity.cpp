#include "facetflow/nodes/mesh/connectivity.h"

#include <algorithm>
#include <atomic>

#include "facetflow/framework/archive.h"
#include "facetflow/nodes/mesh/file/mesh_file.h"
#include "facetflow/nodes/numerics/prefetch.h"
#include "facetflow/nodes/numerics/spatial_order.h"
#include "facetflow/nodes/numerics/tabulate.h"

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
    const std::size_t soon = order[std::min(face + 64, count - 1)];
    __builtin_prefetch(&place[soon]);
    __builtin_prefetch(&surface.triangles[soon]);
    __builtin_prefetch(&surface.polygons[soon]);
    __builtin_prefetch(&surface.opposite[3 * soon]);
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

/// The fans whose first corners lie in one chunk.
struct SomeFans {
  Buffer<Index> starts;
  Buffer<Index> halfedges;
};

/// The corners of whole faces that come before both of their neighbours in their fans.
Buffer<Index> possible_firsts(std::span<const Index> opposite, Index begin, Index end) {
  Buffer<Index> corners(end - begin);
  std::size_t count = 0;
  for (Index face = begin; face < end; face += 3) {
    prefetch_neighbors_beyond(opposite[face]);
#pragma GCC unroll 3
    for (Index k = 0; k < 3; ++k) {
      corners[count] = face + k;
      count += std::min(opposite[face + k], opposite[face + (k + 2) % 3]) > face ? 1U : 0U;
    }
  }
  corners.resize(count);
  return corners;
}

SomeFans find_fans(std::span<const Index> opposite, Index begin, Index end) {
  SomeFans found;
  Buffer<Index>& fans = found.halfedges;
  fans.reserve((end - begin) * 9 / 8);
  found.starts.reserve((end - begin) / 5);
  // Unlike a char, a bool cannot be a part of `fans`, which so stays in registers.
  const auto seen = std::make_unique<bool[]>(end - begin + 1);  // NOLINT(*-c-arrays)
  for (const Index corner : possible_firsts(opposite, begin, end)) {
    if (seen[corner - begin]) continue;
    const auto start = std::ssize(fans);
    Index least = corner;
    const auto add = [&](Index halfedge) {
      fans.push_back(halfedge);
      least = std::min(least, halfedge);
      seen[std::min(halfedge - begin, end - begin)] = true;
    };
    Index halfedge = corner;
    do {
      add(halfedge);
      halfedge = opposite[previous_of(halfedge)];
    } while (halfedge != no_index && halfedge != corner);
    if (halfedge != corner) {
      // The fan is open, and its clockwise part belongs in front.
      const auto middle = std::ssize(fans);
      for (halfedge = corner; opposite[halfedge] != no_index;)
        add(halfedge = next_of(opposite[halfedge]));
      std::reverse(fans.begin() + middle, fans.end());
      std::rotate(fans.begin() + start, fans.begin() + middle, fans.end());
    }
    if (least == corner) {
      found.starts.push_back(static_cast<Index>(start));
    } else {
      fans.erase(fans.begin() + start, fans.end());
    }
  }
  found.starts.push_back(static_cast<Index>(fans.size()));
  return found;
}

/// Gives each fan of faces a vertex of its own, which cuts the surface at non-manifold vertices and
/// numbers the vertices in the order of the faces.
void number_vertices(Connectivity& mesh, Numbering& numbering) {
  constexpr std::size_t grain = 12 * default_grain;
  std::vector<SomeFans> chunks((mesh.opposite.size() + grain - 1) / grain);
  parallel_chunks(mesh.opposite.size(), grain, [&](std::size_t begin, std::size_t end) {
    chunks[begin / grain] =
        find_fans(mesh.opposite, static_cast<Index>(begin), static_cast<Index>(end));
  });
  std::vector<std::pair<std::size_t, std::size_t>> firsts{{0, 0}};  // Vertex and halfedge.
  for (const SomeFans& chunk : chunks)
    firsts.emplace_back(firsts.back().first + chunk.starts.size() - 1,
                        firsts.back().second + chunk.halfedges.size());

  mesh.fans.resize(mesh.opposite.size());
  mesh.fan_starts.resize(firsts.back().first + 1);
  mesh.fan_starts.back() = static_cast<Index>(mesh.fans.size());
  numbering.file_vertices.resize(firsts.back().first);
  const auto number_chunk = [&](std::size_t chunk) {
    const auto& [starts, halfedges] = chunks[chunk];
    std::ranges::copy(halfedges, mesh.fans.data() + firsts[chunk].second);
    for (std::size_t i = 0; i + 1 < starts.size(); ++i) {
      const auto vertex = static_cast<Index>(firsts[chunk].first + i);
      mesh.fan_starts[vertex] = static_cast<Index>(firsts[chunk].second + starts[i]);
      prefetch_neighbors_beyond(mesh.triangles[face_of(halfedges[starts[i]])]);
      numbering.file_vertices[vertex] = mesh.tail(halfedges[starts[i]]);
      for (std::size_t k = starts[i]; k < starts[i + 1]; ++k)
        mesh.triangles[face_of(halfedges[k])][halfedges[k] % 3] = vertex;
    }
  };
  parallel_for(chunks.size(), number_chunk, 1);
}

/// A vertex of the file that was cut into several follows the one with the most faces.
void link_file_vertices(const Surface& surface, std::size_t file_vertex_count, Connectivity& mesh,
                        Numbering& numbering) {
  numbering.vertices.assign(file_vertex_count, no_index);
  std::vector<bool> cut(file_vertex_count);
  for (Index vertex = 0; vertex < mesh.vertex_count(); ++vertex) {
    Index& followed = numbering.vertices[numbering.file_vertices[vertex]];
    if (const Index row = numbering.file_vertices[vertex]; followed != no_index && !cut[row]) {
      cut[row] = true;
      ++mesh.repairs.non_manifold_vertices;
      if (mesh.file->is_in_core(row)) ++mesh.core_repairs.non_manifold_vertices;
    }
    if (followed == no_index || mesh.fan(vertex).size() > mesh.fan(followed).size())
      followed = vertex;
  }
  for (const auto& [vertex, twin] : surface.welds)
    numbering.vertices[vertex] = numbering.vertices[twin];
  mesh.repairs.unused_vertices =
      static_cast<std::size_t>(std::ranges::count(numbering.vertices, no_index));
}

/// A component's anchor is its first vertex.
void choose_anchors(const Surface& surface, const Buffer<Index>& order, Connectivity& mesh) {
  mesh.components = surface.component_count;
  if (mesh.components == 1) {
    mesh.anchors = filled(order.size(), Index{0});
    return;
  }
  const auto component_of =
      tabulate(order.size(), [&](std::size_t face) { return surface.components[order[face]]; });
  Buffer<Index> anchors = filled(order.size(), no_index);
  parallel_for(order.size(), [&](std::size_t face) {
    const std::atomic_ref anchor(anchors[component_of[face]]);
    for (Index known = anchor; mesh.triangles[face][0] < known &&
                               !anchor.compare_exchange_weak(known, mesh.triangles[face][0]);) {
    }
  });
  mesh.anchors =
      tabulate(order.size(), [&](std::size_t face) { return anchors[component_of[face]]; });
}

void build(Connectivity& mesh) {
  const MeshFile& file = *mesh.file;
  Surface surface = repair(file, mesh.weld);
  mesh.repairs = surface.repairs;
  mesh.core_repairs = surface.core_repairs;
  const auto numbering = std::make_shared<Numbering>();
  numbering->face_order = order_faces(surface, file.points);
  reorder_faces(surface, numbering->face_order, mesh);
  // What is built next takes over their memory.
  surface.triangles = Buffer<Triangle>();
  surface.opposite = Buffer<Index>();
  number_vertices(mesh, *numbering);
  const auto digest_of_both = [](const auto& first, const auto& second) {
    return Hasher()
        .add(digest_of(std::as_bytes(std::span(first))))
        .add(digest_of(std::as_bytes(std::span(second))))
        .digest();
  };
  const std::array<std::function<void()>, 4> rest{
      [&] { link_file_vertices(surface, file.points.size(), mesh, *numbering); },
      [&] { choose_anchors(surface, numbering->face_order, mesh); },
      [&] { numbering->id = digest_of_both(mesh.triangles, numbering->file_vertices); },
      [&] { numbering->faces = digest_of_both(file.corners, file.face_starts); }};
  parallel_for(
      rest.size(), [&](std::size_t task) { rest[task](); },
      mesh.face_count() > default_grain ? 1 : rest.size());
  mesh.numbering = numbering;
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

void Connectivity::members(const Connectivity& self, Footprint& footprint) {
  footprint(self.triangles, self.opposite, self.fan_starts, self.fans, self.anchors, self.file,
            self.file_faces, self.numbering);
  const std::scoped_lock lock(self.mutex_);
  for (const auto& [type, entry] : self.derived_) entry.measure(entry.lazy.get(), footprint);
}

void Connectivity::members(const Connectivity& self, ArchiveWriter& archive) {
  archive(self.file, self.weld, self.numbering->id);
}

void Connectivity::members(Connectivity& self, ArchiveReader& archive) {
  Digest id;
  archive(self.file, self.weld, id);
  build(self);
  if (self.numbering->id != id) throw Error("the mesh was stored with another numbering");
}

std::shared_ptr<const Connectivity> build_connectivity(std::shared_ptr<const MeshFile> file,
                                                       Weld weld) {
  const auto mesh = std::make_shared<Connectivity>();
  mesh->file = std::move(file);
  mesh->weld = weld;
  build(*mesh);
  return mesh;
}

}  // namespace facetflow::internal
