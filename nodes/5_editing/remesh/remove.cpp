#include "facetflow/nodes/remesh/remove.h"

#include <numeric>

#include <boost/pending/disjoint_sets.hpp>

#include "facetflow/nodes/mesh/parts.h"
#include "facetflow/nodes/mesh/solids.h"
#include "facetflow/nodes/mesh/triangle.h"
#include "facetflow/nodes/numerics/median.h"
#include "facetflow/nodes/numerics/tabulate.h"
#include "facetflow/nodes/remesh/carry/draft.h"

namespace facetflow {
namespace internal {
namespace {

using DisjointSets = boost::disjoint_sets_with_storage<>;

/// By vertex: one vertex of the cluster that the edges which pass a test join it to.
Buffer<Index> clusters_by(const Connectivity& connectivity, const auto& joins) {
  DisjointSets sets(connectivity.vertex_count());
  for (const Index halfedge : connectivity.derived<Edges>().halfedges) {
    const Index tail = connectivity.tail(halfedge);
    const Index head = connectivity.head(halfedge);
    if (joins(tail, head)) sets.union_set(tail, head);
  }
  Buffer<Index> roots(connectivity.vertex_count());
  for (Index vertex = 0; vertex < roots.size(); ++vertex) roots[vertex] = sets.find_set(vertex);
  return roots;
}

Buffer<Index> sizes_of(std::span<const Index> clusters) {
  Buffer<Index> sizes(clusters.size(), 0);
  for (const Index cluster : clusters) ++sizes[cluster];
  return sizes;
}

/// By anchor.
Buffer<double> median_edges(const Mesh& mesh) {
  const Connectivity& connectivity = mesh.connectivity();
  std::map<Index, std::vector<double>> lengths;
  for (const Index halfedge : connectivity.derived<Edges>().halfedges) {
    lengths[connectivity.anchors[face_of(halfedge)]].push_back(norm(
        mesh.points()[connectivity.head(halfedge)] - mesh.points()[connectivity.tail(halfedge)]));
  }
  Buffer<double> medians(mesh.vertex_count());
  for (auto& [anchor, of_part] : lengths) medians[anchor] = median_of(of_part);
  return medians;
}

/// Whether some of the members lie well beyond the vertices that they hang from. Where a surface is
/// only sampled sparsely, they lie among them.
bool stands_off(const Mesh& mesh, std::span<const Index> members,
                const Buffer<std::uint8_t>& is_stray) {
  std::vector<Index> base;
  for (const Index member : members) {
    for_each_neighbor(mesh.connectivity(), member, [&](Index other, Index) {
      if (is_stray[other] == 0) base.push_back(other);
    });
  }
  if (base.empty()) return false;
  Point center{};
  for (const Index vertex : base)
    center += mesh.points()[vertex] / static_cast<double>(base.size());
  const auto reach = [&](std::span<const Index> vertices) {
    return std::ranges::max(vertices | std::views::transform([&](Index vertex) {
                              return norm(mesh.points()[vertex] - center);
                            }));
  };
  return reach(members) > 1.25 * reach(base);
}

}  // namespace

std::size_t count_whole_parts(const Mesh& mesh, const Selection& selection) {
  const Connectivity& connectivity = mesh.connectivity();
  const std::vector<std::size_t> roots = touching_parts(connectivity);
  const std::vector<std::size_t> others =
      sum_by_part(connectivity, [&](std::size_t face) -> std::size_t {
        return std::ranges::any_of(connectivity.triangles[face],
                                   [&](Index vertex) { return selection[vertex] == 0; });
      });
  std::vector<bool> survives(roots.size());
  for (std::size_t part = 0; part < roots.size(); ++part)
    survives[roots[part]] = survives[roots[part]] || others[part] > 0;
  std::size_t count = 0;
  for (std::size_t part = 0; part < roots.size(); ++part)
    count += roots[part] == part && !survives[part] ? 1U : 0U;
  return count;
}

}  // namespace internal

Selection select_small_parts(const Mesh& mesh, const SmallPartOptions& options) {
  const internal::Connectivity& connectivity = mesh.connectivity();
  const auto& parts = connectivity.derived<internal::PartList>();
  const std::vector<std::size_t> roots = internal::touching_parts(connectivity);
  const std::vector<internal::Solid> solids = internal::measure_solids(mesh);
  std::vector<double> areas(roots.size());
  for (std::size_t part = 0; part < roots.size(); ++part) areas[roots[part]] += solids[part].area;
  const double least = options.fraction * std::ranges::max(areas);
  return mesh.field<Vertex>(
      internal::tabulate(mesh.vertex_count(), [&](std::size_t vertex) -> std::uint8_t {
        return areas[roots[parts.number_of(connectivity.part_of(vertex))]] < least;
      }));
}

Selection select_outliers(const Mesh& mesh, const OutlierOptions& options) {
  const internal::Connectivity& connectivity = mesh.connectivity();
  const Buffer<double> medians = internal::median_edges(mesh);
  const Buffer<Index> clusters = internal::clusters_by(connectivity, [&](Index a, Index b) {
    return norm(mesh.points()[a] - mesh.points()[b]) <=
           options.stretch * medians[connectivity.part_of(a)];
  });
  const Buffer<Index> sizes = internal::sizes_of(clusters);
  const Buffer<Index> faces = part_sizes(connectivity);
  const auto is_small = [&](std::size_t vertices, std::size_t member) {
    return 100 * vertices <= faces[connectivity.part_of(member)];
  };
  const auto is_stray =
      internal::tabulate(mesh.vertex_count(), [&](std::size_t vertex) -> std::uint8_t {
        return is_small(sizes[clusters[vertex]], vertex);
      });
  // Outliers may lie as far from each other as from the surface.
  const Buffer<Index> groups = internal::clusters_by(
      connectivity, [&](Index a, Index b) { return is_stray[a] != 0 && is_stray[b] != 0; });
  std::map<Index, std::vector<Index>> members;
  for (Index vertex = 0; vertex < groups.size(); ++vertex) {
    if (is_stray[vertex] != 0) members[groups[vertex]].push_back(vertex);
  }
  Buffer<std::uint8_t> selected(mesh.vertex_count(), 0);
  for (const auto& [root, group] : members) {
    if (!is_small(group.size(), root) || !internal::stands_off(mesh, group, is_stray)) continue;
    for (const Index vertex : group) selected[vertex] = 1;
  }
  return mesh.field<Vertex>(std::move(selected));
}

Mesh remove_selection(const Mesh& mesh, const Selection& selection, const Warn& warn) {
  mesh.check_owns(selection, "selection");
  internal::Draft draft{
      .stays = internal::tabulate(mesh.face_count(), [&](std::size_t face) -> std::uint8_t {
        const auto [a, b, c] = mesh.triangles()[face];
        return selection[a] == 0 && selection[b] == 0 && selection[c] == 0;
      })};
  return assemble(mesh, std::move(draft), warn);
}

}  // namespace facetflow
