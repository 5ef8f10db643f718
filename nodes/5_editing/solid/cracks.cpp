#include "facetflow/nodes/solid/cracks.h"

#include <boost/pending/disjoint_sets.hpp>

#include "facetflow/nodes/limits/crossings.h"
#include "facetflow/nodes/mesh/point_tree.h"
#include "facetflow/nodes/mesh/solids.h"
#include "facetflow/nodes/mesh/triangle.h"
#include "facetflow/nodes/remesh/edit/touching.h"
#include "facetflow/nodes/remesh/holes/rims.h"

namespace facetflow::internal {
namespace {

/// The two edges of the border at a vertex, from there.
std::array<Point, 2> border_spokes(const Mesh& mesh, Index vertex) {
  const Connectivity& connectivity = mesh.connectivity();
  const std::span<const Index> fan = connectivity.fan(vertex);
  return {mesh.points()[connectivity.head(fan.front())] - mesh.points()[vertex],
          mesh.points()[connectivity.tail(previous_of(fan.back()))] - mesh.points()[vertex]};
}

double reach_at(const std::array<Point, 2>& spokes) {
  return 0.3 * std::min(norm(spokes[0]), norm(spokes[1]));
}

/// Whether two vertices of borders face each other across a crack.
bool are_partners(const Mesh& mesh, Index first, Index second, double widest) {
  const std::array<Point, 2> own = border_spokes(mesh, first);
  const std::array<Point, 2> other = border_spokes(mesh, second);
  if (norm(mesh.points()[first] - mesh.points()[second]) >
      std::min({reach_at(own), reach_at(other), widest}))
    return false;
  bool is_alongside = false;
  for (const Point& a : own) {
    for (const Point& b : other)
      is_alongside = is_alongside || dot(normalized(a), normalized(b)) > 0.8;
  }
  // The two sides of a narrow strip are near each other too.
  for_each_neighbor(mesh.connectivity(), first, [&](Index neighbor, Index) {
    is_alongside = is_alongside && neighbor != second;
  });
  return is_alongside;
}

/// By vertex of the file: the first of its partners and theirs. Nothing if none has any.
Buffer<Index> find_partners(const Mesh& mesh, double widest) {
  const Connectivity& connectivity = mesh.connectivity();
  std::vector<Index> vertices = joined(connectivity.derived<PartList>().rims);
  for (Index& halfedge : vertices) halfedge = connectivity.tail(halfedge);
  const PointTree tree(mesh.points().values(), vertices);
  std::vector<std::vector<std::pair<Index, Index>>> by_chunk(vertices.size() / default_grain + 1);
  parallel_chunks(vertices.size(), default_grain, [&](std::size_t begin, std::size_t end) {
    std::vector<Index> near;
    for (const Index vertex : std::span(vertices).subspan(begin, end - begin)) {
      const Point& point = mesh.points()[vertex];
      tree.around(point, point, std::min(widest, reach_at(border_spokes(mesh, vertex))), near);
      for (const Index other : near) {
        if (mesh.source_vertex(other) < mesh.source_vertex(vertex) &&
            are_partners(mesh, vertex, other, widest))
          by_chunk[begin / default_grain].emplace_back(mesh.source_vertex(vertex),
                                                       mesh.source_vertex(other));
      }
    }
  });
  const std::vector<std::pair<Index, Index>> pairs = joined(by_chunk);
  if (pairs.empty()) return {};
  Buffer<Index> rows = all_faces(mesh.file().points.size());
  boost::disjoint_sets_with_storage<> sets(rows.size());
  for (const auto& [a, b] : pairs) sets.union_set(a, b);
  Buffer<Index> firsts = filled(rows.size(), no_index);
  for (Index& row : rows) {
    Index& first = firsts[sets.find_set(row)];
    row = first = std::min(first, row);
  }
  return rows;
}

}  // namespace

Mesh stitch_cracks(Mesh mesh, Tidying& tidying) {
  // Beside the long edges of a CAD model, a gap that was meant would seem small too.
  const double widest = 0.01 * std::sqrt(total_of(measure_solids(mesh)).area);
  // Closing one gap can bring the next within reach.
  for (int round = 0; round < 4; ++round) {
    const std::size_t open = mesh.connectivity().border_edges;
    if (open == 0) break;
    if (const Buffer<Index> rows = find_partners(mesh, widest); !rows.empty())
      mesh = tidying.tidied(tidying.with_joined(mesh, rows));
    if (const std::optional<Stitched> stitched = stitch_all(mesh, widest)) {
      tidying.moved = std::max(tidying.moved, stitched->moved);
      mesh = tidying.tidied(stitched->mesh);
    }
    if (10 * mesh.connectivity().border_edges > 9 * open) break;
  }
  return mesh;
}

std::vector<bool> parts_against_their_neighbors(const Mesh& mesh) {
  const Connectivity& connectivity = mesh.connectivity();
  std::vector<bool> turned(connectivity.components);
  if (turned.size() == 1 || connectivity.border_edges == 0) return turned;
  const std::vector<Rim> rims = find_rims(mesh, Junctions(connectivity));
  const auto part_of = [&](Index rim) {
    return part_with(connectivity, face_of(rims[rim].halfedges.front()));
  };
  std::vector<std::vector<std::pair<std::size_t, bool>>> links(turned.size());
  for (const auto& [a, b] : facing_rims(mesh, rims)) {
    const bool disagree = dot(rims[a].area, rims[b].area) > 0;
    links[part_of(a)].emplace_back(part_of(b), disagree);
    links[part_of(b)].emplace_back(part_of(a), disagree);
  }
  const std::vector<Solid> solids = measure_solids(mesh);
  Buffer<Index> order = all_faces(turned.size());
  std::ranges::stable_sort(order, std::greater(), [&](Index part) { return solids[part].area; });
  std::vector<bool> seen(turned.size());
  for (const Index seed : order) {
    for (std::vector<std::pair<std::size_t, bool>> open{{seed, false}}; !open.empty();) {
      const auto [part, turns] = open.back();
      open.pop_back();
      if (seen[part]) continue;
      seen[part] = true;
      turned[part] = turns;
      for (const auto& [other, disagree] : links[part]) open.emplace_back(other, turns != disagree);
    }
  }
  return turned;
}

}  // namespace facetflow::internal
