#include "facetflow/nodes/solid/pinches.h"

#include <map>

#include "facetflow/nodes/mesh/build/edge_matching.h"
#include "facetflow/nodes/numerics/rotation.h"

namespace facetflow::internal {
namespace {

/// Puts a vertex in the middle of each of these edges. Otherwise two of them could not part where
/// their ends stay whole.
void halve_edges(Shell& shell, const std::vector<std::vector<Index>>& edges,
                 const Precision& precision) {
  std::map<std::pair<Index, Index>, Index> middles;
  for (const std::vector<Index>& halfedges : edges) {
    const Index a = tail_of(shell.triangles, halfedges.front());
    const Index b = head_of(shell.triangles, halfedges.front());
    middles[std::minmax(a, b)] =
        shell.add_point(precision.rounded(0.5 * (shell.points[a] + shell.points[b])));
  }
  Shell result;
  std::vector<Triangle> open;
  for (std::size_t face = 0; face < shell.triangles.size(); ++face) {
    for (open = {shell.triangles[face]}; !open.empty();) {
      Triangle piece = open.back();
      open.pop_back();
      std::size_t turns = 0;
      for (; turns < 3 && !middles.contains(std::minmax(piece[0], piece[1])); ++turns)
        std::ranges::rotate(piece, piece.begin() + 1);
      if (turns == 3) {
        result.add_face(piece, shell.origins[face], shell.unchecked[face] != 0);
        continue;
      }
      const Index middle = middles[std::minmax(piece[0], piece[1])];
      open.insert(open.end(), {{piece[0], middle, piece[2]}, {middle, piece[1], piece[2]}});
    }
  }
  result.points = std::move(shell.points);
  shell = std::move(result);
}

/// Pairs the faces around an edge that have the same wedge of the solid between them.
void pair_around(const Shell& shell, std::vector<Index> halfedges, Buffer<Index>& opposite) {
  const Index from = tail_of(shell.triangles, halfedges.front());
  const Point along =
      normalized(shell.points[head_of(shell.triangles, halfedges.front())] - shell.points[from]);
  const Point right = perpendicular(along);
  std::ranges::stable_sort(halfedges, {}, [&](Index halfedge) {
    const Point out =
        shell.points[tail_of(shell.triangles, previous_of(halfedge))] - shell.points[from];
    return std::atan2(dot(out, cross(along, right)), dot(out, right));
  });
  // The solid begins at a face that runs backwards. Rounding may upset the order, but all get a
  // pair.
  std::vector<Index> begun;
  for (std::size_t i = 0; i < 2 * halfedges.size(); ++i) {
    const Index halfedge = halfedges[i % halfedges.size()];
    if (tail_of(shell.triangles, halfedge) != from) {
      if (i < halfedges.size()) begun.push_back(halfedge);
    } else if (opposite[halfedge] == no_index && !begun.empty()) {
      opposite[halfedge] = begun.back();
      opposite[begun.back()] = halfedge;
      begun.pop_back();
    }
  }
}

/// The corners of faces that go once around a vertex.
using Fan = std::vector<Index>;

/// By vertex, for those that have several.
std::map<Index, std::vector<Fan>> find_pinched_fans(const Shell& shell,
                                                    std::span<const Index> opposite) {
  std::vector<Index> sizes(shell.points.size());
  for (const Index vertex : shell.triangles | std::views::join) ++sizes[vertex];
  std::map<Index, std::vector<Fan>> pinched;
  std::vector<bool> seen(opposite.size());
  Fan fan;
  for (Index first = 0; first < opposite.size(); ++first) {
    fan.clear();
    for (Index corner = first; corner != no_index && !seen[corner];
         corner = opposite[previous_of(corner)]) {
      seen[corner] = true;
      fan.push_back(corner);
    }
    const Index vertex = tail_of(shell.triangles, first);
    if (!fan.empty() && fan.size() < sizes[vertex]) pinched[vertex].push_back(fan);
  }
  return pinched;
}

/// The mean direction of a fan's faces from its vertex. It is the longer the more that is a tip.
Point pull_of(const Shell& shell, const Fan& fan) {
  const Point& tip = shell.points[tail_of(shell.triangles, fan.front())];
  Point sum{};
  double angles = 0;
  for (const Index corner : fan) {
    const Point a = normalized(shell.points[head_of(shell.triangles, corner)] - tip);
    const Point b = normalized(shell.points[tail_of(shell.triangles, previous_of(corner))] - tip);
    sum += norm(a - b) * normalized(a + b);  // The integral over the arc from a to b.
    angles += angle_between(a, b);
  }
  return angles > 0 ? sum / angles : sum;
}

}  // namespace

std::size_t part_pinches(Shell& shell, double gap, const Precision& precision) {
  EdgeMatching edges = match_edges(shell.triangles, shell.points.size());
  if (!edges.crowded.empty()) {
    halve_edges(shell, edges.crowded, precision);
    edges = match_edges(shell.triangles, shell.points.size());
    for (std::vector<Index>& halfedges : edges.crowded)
      pair_around(shell, std::move(halfedges), edges.opposite);
  }
  auto pinched = find_pinched_fans(shell, edges.opposite);
  std::vector<std::pair<const Fan*, Point>> moves;
  for (auto& [vertex, fans] : pinched) {
    // The flattest stays, and the others draw back into themselves.
    std::ranges::stable_sort(fans, {}, [&](const Fan& fan) { return norm(pull_of(shell, fan)); });
    for (const Fan& fan : fans | std::views::drop(1))
      moves.emplace_back(&fan, shell.points[vertex] + gap * normalized(pull_of(shell, fan)));
  }
  for (const auto& [fan, place] : moves) {
    const Index vertex = shell.add_point(precision.rounded(place));
    for (const Index corner : *fan) {
      shell.triangles[face_of(corner)][corner % 3] = vertex;
      shell.unchecked[face_of(corner)] = 1;
    }
  }
  for (const auto& [vertex, fans] : pinched) {
    for (const Index corner : fans.front()) shell.unchecked[face_of(corner)] = 1;
  }
  return pinched.size();
}

}  // namespace facetflow::internal
