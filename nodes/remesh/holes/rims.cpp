#include "facetflow/nodes/remesh/holes/rims.h"

#include "facetflow/nodes/mesh/cut_vertices.h"
#include "facetflow/nodes/mesh/solids.h"

namespace facetflow::internal {
namespace {

/// Holes that touch at a vertex have one border, since the surface was cut there.
std::vector<std::vector<Index>> simple_loops(const Connectivity& connectivity,
                                             const Junctions& junctions) {
  std::vector<std::vector<Index>> loops;
  for (const std::vector<Index>& border : connectivity.derived<PartList>().rims) {
    std::vector<Index> path;
    std::map<Index, std::size_t> visits;
    for (const Index halfedge : border) {
      if (const Index tail = connectivity.tail(halfedge); junctions.vertices[tail]) {
        const auto [visit, is_first] = visits.emplace(followed_by(connectivity, tail), path.size());
        if (const std::size_t start = visit->second; !is_first) {
          loops.emplace_back(path.begin() + static_cast<std::ptrdiff_t>(start), path.end());
          path.resize(start);
          for (const Index passed : std::span(loops.back()).subspan(1))
            visits.erase(followed_by(connectivity, connectivity.tail(passed)));
        }
      }
      path.push_back(halfedge);
    }
    loops.push_back(std::move(path));
  }
  return loops;
}

}  // namespace

std::vector<Rim> find_holes(const Mesh& mesh, const Junctions& junctions) {
  const Connectivity& connectivity = mesh.connectivity();
  const auto& parts = connectivity.derived<PartList>();
  const auto part_of = [&](const std::vector<Index>& loop) {
    return parts.number_of(connectivity.anchors[face_of(loop[0])]);
  };
  const auto length_of = [&](const std::vector<Index>& loop) {
    double length = 0;
    for (const Index halfedge : loop)
      length += norm(mesh.points()[connectivity.head(halfedge)] -
                     mesh.points()[connectivity.tail(halfedge)]);
    return length;
  };
  const std::vector<Solid> solids = measure_solids(mesh);
  const std::vector<std::vector<Index>> loops = simple_loops(connectivity, junctions);
  std::vector<double> longest(solids.size());
  for (const auto& loop : loops)
    longest[part_of(loop)] = std::max(longest[part_of(loop)], length_of(loop));

  std::vector<Rim> rims;
  for (const auto& loop : loops) {
    Rim rim{.halfedges{loop.rbegin(), loop.rend()}, .part_area = solids[part_of(loop)].area};
    // The square of its length is 12.6 times the area of a disc, 6.3 times that of a hemisphere,
    // and 3.2 times that of a box without a lid.
    const double length = length_of(loop);
    const bool is_outer =
        length >= 0.9 * longest[part_of(loop)] && length * length > 5 * rim.part_area;
    if (is_outer || loop.size() < 3 ||
        std::ranges::any_of(loop, [&](Index halfedge) { return junctions.halfedges[halfedge]; }))
      continue;
    for (const Index halfedge : loop)
      rim.center += mesh.points()[connectivity.head(halfedge)] / static_cast<double>(loop.size());
    for (const Index halfedge : loop)
      rim.width =
          std::max(rim.width, 2 * norm(mesh.points()[connectivity.head(halfedge)] - rim.center));
    rims.push_back(std::move(rim));
  }
  return rims;
}

}  // namespace facetflow::internal
