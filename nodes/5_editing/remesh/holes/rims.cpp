#include "facetflow/nodes/remesh/holes/rims.h"

#include "facetflow/nodes/mesh/cut_vertices.h"
#include "facetflow/nodes/mesh/parts.h"
#include "facetflow/nodes/mesh/solids.h"
#include "facetflow/nodes/numerics/rotation.h"

namespace facetflow::internal {
namespace {

/// The surface was cut where several fans meet at a vertex, so its borders turn back there. A hole
/// goes on along the next fan instead. This gives that halfedge, by the vertex at which it arrives.
std::map<Index, Index> ways_across(const Mesh& mesh, const Junctions& junctions) {
  const Connectivity& connectivity = mesh.connectivity();
  std::map<Index, std::vector<Index>> meetings;
  for (const std::vector<Index>& border : connectivity.derived<PartList>().rims) {
    for (const Index halfedge : border) {
      const Index vertex = connectivity.tail(halfedge);
      if (junctions.vertices[vertex] && !junctions.halfedges[halfedge] &&
          !junctions.halfedges[previous_of(connectivity.fan(vertex).back())])
        meetings[followed_by(connectivity, vertex)].push_back(vertex);
    }
  }
  const auto along = [&](Index halfedge) {
    return mesh.points()[connectivity.head(halfedge)] - mesh.points()[connectivity.tail(halfedge)];
  };
  std::map<Index, Index> ways;
  for (auto& [followed, vertices] : meetings) {
    Point normal{};
    for (const Index vertex : vertices) {
      for (const Index spoke : connectivity.fan(vertex))
        normal += normalized(cross(along(spoke), along(next_of(spoke))));
    }
    const Point right = perpendicular(normal);
    const Point up = cross(normalized(normal), right);
    std::ranges::stable_sort(vertices, {}, [&](Index vertex) {
      const Point first = along(connectivity.fan(vertex).front());
      return std::atan2(dot(first, up), dot(first, right));
    });
    for (std::size_t i = 0; i < vertices.size(); ++i)
      ways[vertices[i]] = connectivity.fan(vertices[(i + 1) % vertices.size()]).front();
  }
  return ways;
}

/// A border that comes back to a vertex of the file is parted there.
std::vector<std::vector<Index>> simple_loops(const Mesh& mesh, const Junctions& junctions) {
  const Connectivity& connectivity = mesh.connectivity();
  const std::map<Index, Index> ways = ways_across(mesh, junctions);
  const auto next_after = [&](Index halfedge) {
    const auto across = ways.find(connectivity.head(halfedge));
    return across != ways.end() ? across->second
                                : connectivity.fan(connectivity.head(halfedge)).front();
  };
  const auto start_of = [&](Index halfedge) {
    return followed_by(connectivity, connectivity.tail(halfedge));
  };
  std::vector<std::vector<Index>> loops;
  std::vector<bool> seen(connectivity.opposite.size());
  for (Index halfedge : connectivity.derived<PartList>().rims | std::views::join) {
    std::vector<Index> path;
    std::map<Index, std::size_t> visits;
    for (; !seen[halfedge]; halfedge = next_after(halfedge)) {
      seen[halfedge] = true;
      const auto [visit, is_first] = visits.emplace(start_of(halfedge), path.size());
      if (const std::size_t start = visit->second; !is_first) {
        loops.emplace_back(path.begin() + static_cast<std::ptrdiff_t>(start), path.end());
        path.resize(start);
        for (const Index passed : std::span(loops.back()).subspan(1))
          visits.erase(start_of(passed));
      }
      path.push_back(halfedge);
    }
    if (!path.empty()) loops.push_back(std::move(path));
  }
  return loops;
}

Rim rim_along(const Mesh& mesh, std::span<const Index> loop) {
  const Connectivity& connectivity = mesh.connectivity();
  Rim rim{.halfedges{loop.rbegin(), loop.rend()}};
  for (const Index halfedge : loop) {
    rim.following.push_back(static_cast<Index>((rim.following.size() + 1) % loop.size()));
    rim.center += mesh.points()[connectivity.head(halfedge)] / static_cast<double>(loop.size());
    rim.first_vertex = std::min(rim.first_vertex, mesh.source_vertex(connectivity.tail(halfedge)));
  }
  const auto spoke = [&](Index vertex) { return mesh.points()[vertex] - rim.center; };
  for (const Index halfedge : loop) {
    rim.width = std::max(rim.width, 2 * norm(spoke(connectivity.head(halfedge))));
    rim.area += 0.5 * cross(spoke(connectivity.head(halfedge)), spoke(connectivity.tail(halfedge)));
  }
  for (const Index halfedge : loop) {
    rim.unevenness = std::max(
        rim.unevenness, std::abs(dot(spoke(connectivity.head(halfedge)), normalized(rim.area))));
  }
  return rim;
}

}  // namespace

void Rim::take_in(Rim& other) {
  const auto first = static_cast<Index>(halfedges.size());
  for (const Index next : other.following) following.push_back(first + next);
  std::ranges::copy(std::exchange(other.halfedges, {}), std::back_inserter(halfedges));
  unevenness = std::max(unevenness,
                        other.unevenness + std::abs(dot(other.center - center, normalized(area))));
  ++loops;
}

std::vector<Rim> find_rims(const Mesh& mesh, const Junctions& junctions) {
  const Connectivity& connectivity = mesh.connectivity();
  const auto& parts = connectivity.derived<PartList>();
  const std::vector<std::size_t> roots = touching_parts(connectivity);
  const auto part_of = [&](Index halfedge) {
    return parts.number_of(connectivity.anchors[face_of(halfedge)]);
  };
  // The square of its length is 12.6 times the area of a disc, 6.3 times that of a hemisphere, and
  // 3.2 times that of a box without a lid.
  const auto can_bound = [](double length, double area) { return length * length > 5 * area; };
  const std::vector<Solid> solids = measure_solids(mesh);
  std::vector<double> areas(solids.size());
  for (std::size_t part = 0; part < solids.size(); ++part) areas[roots[part]] += solids[part].area;
  const std::vector<std::vector<Index>> loops = simple_loops(mesh, junctions);
  std::vector<double> longest(solids.size());
  for (const auto& loop : loops) {
    double& known = longest[roots[part_of(loop[0])]];
    known = std::max(known, length_along(mesh, loop));
  }

  std::vector<Rim> rims;
  for (const auto& loop : loops) {
    const std::size_t part = part_of(loop[0]);
    if (loop.size() < 3) continue;
    Rim& rim = rims.emplace_back(rim_along(mesh, loop));
    rim.part_area = areas[roots[part]];
    const double length = length_along(mesh, loop);
    const bool is_outer = length >= 0.9 * longest[roots[part]] && can_bound(length, rim.part_area);
    const bool is_around_flap =
        solids[part].area < rim.part_area / 2 && can_bound(length, solids[part].area) &&
        std::ranges::all_of(loop, [&](Index halfedge) { return part_of(halfedge) == part; });
    const bool is_attached =
        std::ranges::any_of(loop, [&](Index halfedge) { return junctions.halfedges[halfedge]; });
    if (is_outer) rim.kind = Rim::Kind::outer;
    if (is_around_flap || is_attached) rim.kind = Rim::Kind::attached;
  }
  std::ranges::stable_sort(rims, {}, &Rim::first_vertex);
  return rims;
}

}  // namespace facetflow::internal
