#include "facetflow/nodes/mesh/build/repair.h"

#include <algorithm>
#include <atomic>
#include <numeric>

#include "facetflow/framework/error.h"
#include "facetflow/framework/parallel.h"
#include "facetflow/framework/support/text.h"
#include "facetflow/nodes/mesh/build/edge_matching.h"
#include "facetflow/nodes/mesh/file/coincident.h"
#include "facetflow/nodes/mesh/file/mesh_file.h"
#include "facetflow/nodes/mesh/file/triangulate.h"
#include "facetflow/nodes/numerics/tabulate.h"

namespace facetflow::internal {
namespace {

void add_triangles(const MeshFile& file, Surface& surface) {
  const std::size_t faces = file.face_count();
  std::vector<std::size_t> firsts((faces + default_grain - 1) / default_grain + 1);
  surface.repairs.degenerate_faces = parallel_sum(
      firsts.size() - 1,
      [&](std::size_t chunk) {
        std::size_t triangles = 0;
        std::size_t degenerate = 0;
        for (std::size_t face = chunk * default_grain;
             face < std::min((chunk + 1) * default_grain, faces); ++face) {
          const std::size_t size = file.face_starts[face + 1] - file.face_starts[face];
          triangles += std::max<std::size_t>(size, 2) - 2;
          degenerate += size < 3 ? 1 : 0;
        }
        firsts[chunk + 1] = triangles;
        return degenerate;
      },
      16);
  std::partial_sum(firsts.begin(), firsts.end(), firsts.begin());
  surface.triangles.resize(firsts.back());
  surface.polygons.resize(firsts.back());
  parallel_chunks(faces, default_grain, [&](std::size_t begin, std::size_t end) {
    std::size_t next = firsts[begin / default_grain];
    std::vector<Triangle> parts;
    for (auto face = static_cast<Index>(begin); face < end; ++face) {
      const std::span<const Index> polygon = file.face(face);
      if (polygon.size() > 4) check_cancelled();
      if (polygon.size() != 3 || parts.size() != 1) triangulate(polygon, file.points, parts);
      for (const auto& [a, b, c] : parts) {
        surface.triangles[next] = {polygon[a], polygon[b], polygon[c]};
        surface.polygons[next++] = face;
      }
    }
  });
}

/// Counts one defect, which lies at a vertex of the file.
void note(std::size_t Repairs::* kind, Index vertex, const MeshFile& file, Surface& surface) {
  ++(surface.repairs.*kind);
  if (file.is_in_core(vertex)) ++(surface.core_repairs.*kind);
}

void remove_triangles(std::size_t Repairs::* kind, const MeshFile& file, Surface& surface,
                      const auto& is_unwanted) {
  const std::size_t count = surface.triangles.size();
  std::size_t kept = parallel_find(count, is_unwanted);
  for (std::size_t face = kept; face < count; ++face) {
    if (is_unwanted(face)) {
      note(kind, surface.triangles[face][0], file, surface);
      continue;
    }
    surface.triangles[kept] = surface.triangles[face];
    surface.polygons[kept++] = surface.polygons[face];
  }
  surface.triangles.resize(kept);
  surface.polygons.resize(kept);
}

void remove_degenerate(const MeshFile& file, Surface& surface) {
  remove_triangles(&Repairs::degenerate_faces, file, surface, [&](std::size_t face) {
    const auto [a, b, c] = surface.triangles[face];
    return a == b || b == c || c == a;
  });
}

/// Returns the vertices that were joined to others.
std::vector<Index> weld_borders(std::span<const Point> points, std::span<const Index> borders,
                                Weld weld, Surface& surface) {
  if (borders.empty()) return {};
  constexpr double inside = std::numeric_limits<double>::infinity();
  std::vector<double> shortest(points.size(), inside);
  for (const Index halfedge : borders) {
    const Index tail = tail_of(surface.triangles, halfedge);
    const Index head = head_of(surface.triangles, halfedge);
    for (const Index end : {tail, head})
      shortest[end] = std::min(shortest[end], norm(points[head] - points[tail]));
  }
  std::vector<Index> vertices;
  std::vector<Point> positions;
  std::vector<double> edges;
  for (Index vertex = 0; vertex < points.size(); ++vertex) {
    if (shortest[vertex] == inside) continue;
    vertices.push_back(vertex);
    positions.push_back(points[vertex]);
    edges.push_back(shortest[vertex]);
  }
  const Buffer<Index> first =
      weld == Weld::exact ? first_coincident(positions) : first_within_rounding(positions, edges);
  std::vector<Index> joined;
  for (std::size_t i = 0; i < first.size(); ++i) {
    if (first[i] == i) continue;
    surface.welds.emplace_back(vertices[i], vertices[first[i]]);
    joined.push_back(vertices[i]);
  }
  if (joined.empty()) return {};

  Buffer<Index> replacement(points.size());
  std::iota(replacement.begin(), replacement.end(), 0);
  for (const auto& [vertex, twin] : surface.welds) replacement[vertex] = twin;
  for (auto& [vertex, twin] : surface.welds) twin = replacement[twin];
  for (Triangle& triangle : surface.triangles) {
    for (Index& vertex : triangle) vertex = replacement[vertex];
  }
  return joined;
}

/// By a union-find that all threads share. The lower face always becomes the root.
void find_components(Surface& surface) {
  // Each face starts below its first neighbour, which makes most links without an atomic exchange.
  const auto first_around = [opposite = surface.opposite.data()](std::size_t face) {
    const Index* own = opposite + 3 * face;
    return std::min(static_cast<Index>(face), face_of(std::min({own[0], own[1], own[2]})));
  };
  Buffer<Index> parents = tabulate(surface.triangles.size(), first_around);
  const auto parent_of = [links = parents.data()](Index face) {
    return std::atomic_ref(links[face]);
  };
  const auto root_of = [parent_of](Index face) {
    for (Index parent = 0; (parent = parent_of(face).load(std::memory_order_relaxed)) != face;) {
      const Index above = parent_of(parent).load(std::memory_order_relaxed);
      if (above != parent) parent_of(face).store(above, std::memory_order_relaxed);
      face = above;
    }
    return face;
  };
  parallel_for(parents.size(), [&](std::size_t face) {
    const Index first = first_around(face);
    for (const Index other : std::span(surface.opposite).subspan(3 * face, 3)) {
      if (face_of(other) >= face || face_of(other) == first) continue;
      for (Index a = root_of(static_cast<Index>(face)), b = root_of(face_of(other)); a != b;
           a = root_of(a), b = root_of(b)) {
        Index later = std::max(a, b);
        if (parent_of(later).compare_exchange_weak(later, std::min(a, b))) break;
      }
    }
  });
  surface.components.resize(parents.size());
  surface.component_count = parallel_sum(parents.size(), [&](std::size_t face) -> std::size_t {
    surface.components[face] = root_of(static_cast<Index>(face));
    return surface.components[face] == face ? 1 : 0;
  });
}

/// In each component, turns over the faces that are wound against the majority. If any are
/// turned, `opposite` is out of date.
void orient_components(const Buffer<Index>& opposite, const MeshFile& file, Surface& surface) {
  const std::size_t count = surface.triangles.size();
  constexpr std::uint8_t unseen = 2;
  Buffer<std::uint8_t> against_seed(count, unseen);
  Buffer<Index> queue;
  queue.reserve(count);
  for (Index seed = 0; seed < count; ++seed) {
    if (against_seed[seed] != unseen) continue;
    against_seed[seed] = 0;
    queue.assign(1, seed);
    std::size_t against = 0;
    for (std::size_t next = 0; next < queue.size(); ++next) {
      const Index face = queue[next];
      against += against_seed[face];
      for (Index k = 0; k < 3; ++k) {
        const Index other = opposite[3 * face + k];
        if (other == no_index || against_seed[face_of(other)] != unseen) continue;
        const bool parallel = tail_of(surface.triangles, other) == surface.triangles[face][k];
        against_seed[face_of(other)] = (against_seed[face] != 0) != parallel ? 1 : 0;
        queue.push_back(face_of(other));
      }
    }
    if (against == 0) continue;
    const std::uint8_t minority = 2 * against > queue.size() ? 0 : 1;
    for (const Index face : queue) {
      if (against_seed[face] != minority) continue;
      std::swap(surface.triangles[face][1], surface.triangles[face][2]);
      note(&Repairs::reoriented_faces, surface.triangles[face][0], file, surface);
    }
  }
}

/// Opens the seam at which a surface like a Möbius strip meets itself upside down.
void cut_twisted_edges(Surface& surface) {
  parallel_for(surface.opposite.size(), [&](std::size_t halfedge) {
    Index& other = surface.opposite[halfedge];
    if (other != no_index && tail_of(surface.triangles, other) ==
                                 tail_of(surface.triangles, static_cast<Index>(halfedge))) {
      other = no_index;
    }
  });
}

/// On an edge with more than two faces, those of the largest components stay joined, so that a
/// stray fin does not tear the surface that it stands on.
void pair_crowded(std::vector<Index> halfedges, std::span<const Index> sizes, Surface& surface) {
  std::ranges::sort(halfedges, {}, [&](Index halfedge) {
    const Index component = surface.components[face_of(halfedge)];
    return std::tuple(-static_cast<std::ptrdiff_t>(sizes[component]), component, halfedge);
  });
  const Index tail = tail_of(surface.triangles, halfedges.front());
  const auto backward = std::ranges::stable_partition(
      halfedges, [&](Index halfedge) { return tail_of(surface.triangles, halfedge) == tail; });
  auto forward = halfedges.begin();
  for (auto other = backward.begin(); other != backward.end() && forward != backward.begin();
       ++other, ++forward) {
    surface.opposite[*forward] = *other;
    surface.opposite[*other] = *forward;
  }
}

}  // namespace

Repairs& Repairs::operator+=(const Repairs& other) {
  for (const auto kind :
       {&Repairs::welded_vertices, &Repairs::rounded_vertices, &Repairs::unused_vertices,
        &Repairs::degenerate_faces, &Repairs::duplicate_faces, &Repairs::reoriented_faces,
        &Repairs::non_manifold_edges, &Repairs::non_manifold_vertices})
    this->*kind += other.*kind;
  return *this;
}

std::vector<std::string> describe(const Repairs& repairs) {
  std::vector<std::string> parts;
  const auto add = [&](std::size_t count, std::string_view singular, std::string_view plural = {}) {
    if (count > 0) parts.push_back(count_of(count, singular, plural));
  };
  add(repairs.welded_vertices, "coincident vertex", "coincident vertices");
  add(repairs.rounded_vertices, "vertex that is coincident but for rounding",
      "vertices that are coincident but for rounding");
  add(repairs.unused_vertices, "unused vertex", "unused vertices");
  add(repairs.degenerate_faces, "degenerate face");
  add(repairs.duplicate_faces, "duplicate face");
  add(repairs.reoriented_faces, "reversed face");
  add(repairs.non_manifold_edges, "non-manifold edge");
  add(repairs.non_manifold_vertices, "non-manifold vertex", "non-manifold vertices");
  return parts;
}

Surface repair(const MeshFile& file, Weld weld) {
  Surface surface;
  add_triangles(file, surface);
  surface.core_repairs = surface.repairs;
  remove_degenerate(file, surface);

  // A clean file is matched once. Each kind of defect that it has costs another pass.
  const auto match = [&] { return match_edges(surface.triangles, file.points.size()); };
  EdgeMatching edges = match();
  const auto join = [&](Weld way, std::size_t Repairs::* kind) {
    if (way > weld) return;
    const std::vector<Index> joined = weld_borders(file.points, edges.borders, way, surface);
    if (joined.empty()) return;
    for (const Index vertex : joined) note(kind, vertex, file, surface);
    remove_degenerate(file, surface);
    edges = match();
  };
  join(Weld::exact, &Repairs::welded_vertices);
  join(Weld::rounded, &Repairs::rounded_vertices);
  if (!edges.duplicate_faces.empty()) {
    std::vector<bool> duplicate(surface.triangles.size());
    for (const Index face : edges.duplicate_faces) duplicate[face] = true;
    remove_triangles(&Repairs::duplicate_faces, file, surface,
                     [&](std::size_t face) -> bool { return duplicate[face]; });
    edges = match();
  }
  if (surface.triangles.empty()) throw Error("no face has three distinct vertices");
  if (!edges.is_oriented) orient_components(edges.opposite, file, surface);
  if (surface.repairs.reoriented_faces > 0) edges = match();

  surface.opposite = std::move(edges.opposite);
  if (!edges.is_oriented) cut_twisted_edges(surface);
  find_components(surface);
  for (const std::vector<Index>& edge : edges.crowded) {
    note(&Repairs::non_manifold_edges,
         std::min(tail_of(surface.triangles, edge[0]), head_of(surface.triangles, edge[0])), file,
         surface);
  }
  if (edges.crowded.empty()) return surface;
  Buffer<Index> sizes(surface.triangles.size(), 0);
  for (const Index component : surface.components) ++sizes[component];
  for (std::vector<Index>& halfedges : edges.crowded)
    pair_crowded(std::move(halfedges), sizes, surface);
  find_components(surface);
  return surface;
}

}  // namespace facetflow::internal
