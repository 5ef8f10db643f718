#include "facetflow/nodes/solid/nudge.h"

#include <map>

#include <boost/pending/disjoint_sets.hpp>

#include "facetflow/nodes/mesh/file/coincident.h"
#include "facetflow/nodes/numerics/marks.h"
#include "facetflow/nodes/numerics/random.h"

namespace facetflow::internal {
namespace {

/// By vertex: whether it is a corner of a face in a pair.
Buffer<std::uint8_t> corners_in(const Shell& shell, std::span<const FacePair> pairs) {
  Buffer<std::uint8_t> marks = filled(shell.points.size(), std::uint8_t{0});
  for (const auto& [first, second] : pairs) {
    for (const Index face : {first, second}) {
      for (const Index vertex : shell.triangles[face]) marks[vertex] = 1;
    }
  }
  return marks;
}

/// Whether the second lies in the plane of the first to within `slack`, but not exactly.
bool grazes(const TriangleCorners& first, const TriangleCorners& second, double slack) {
  const Point normal = normalized(cross(first[1] - first[0], first[2] - first[0]));
  return std::ranges::all_of(second,
                             [&](const Point& point) {
                               return std::abs(dot(point - first[0], normal)) <= slack;
                             }) &&
         !are_coplanar(first, second);
}

}  // namespace

void drop_short_edges(Shell& shell, double length) {
  boost::disjoint_sets_with_storage<> sets(shell.points.size());
  const Buffer<Index> first = first_coincident(shell.points);
  std::vector<bool> used(first.size());
  for (const Index vertex : shell.triangles | std::views::join) used[vertex] = true;
  for (Index vertex = 0; vertex < first.size(); ++vertex) {
    if (used[vertex] && first[vertex] != vertex) sets.union_set(vertex, first[vertex]);
  }
  for (const Index face : marked_in(shell.unchecked)) {
    for (Index halfedge = 3 * face; halfedge < 3 * face + 3; ++halfedge) {
      const Index a = tail_of(shell.triangles, halfedge);
      const Index b = head_of(shell.triangles, halfedge);
      if (norm(shell.points[a] - shell.points[b]) <= length) sets.union_set(a, b);
    }
  }
  Buffer<Index> oldest = filled(first.size(), no_index);
  Buffer<Index> replacements(first.size());
  for (Index vertex = 0; vertex < first.size(); ++vertex) {
    Index& known = oldest[sets.find_set(vertex)];
    if (known == no_index && used[vertex]) known = vertex;
    replacements[vertex] = known;
  }
  shell.join_vertices(replacements);
}

bool swell_grazing(Shell& shell, std::span<const FacePair> pairs, const Precision& precision) {
  std::vector<FacePair> grazing;
  std::ranges::copy_if(pairs, std::back_inserter(grazing), [&](const FacePair& pair) {
    const TriangleCorners first = shell.corners(pair.first);
    const TriangleCorners second = shell.corners(pair.second);
    return grazes(first, second, 16 * precision.step) || grazes(second, first, 16 * precision.step);
  });
  if (grazing.empty()) return false;
  const Buffer<std::uint8_t> moves = corners_in(shell, grazing);
  std::map<Index, Point> normals;
  for (Index corner = 0; corner < 3 * shell.triangles.size(); ++corner) {
    const Index vertex = tail_of(shell.triangles, corner);
    if (moves[vertex] == 0) continue;
    const Point a = shell.points[head_of(shell.triangles, corner)] - shell.points[vertex];
    const Point b =
        shell.points[tail_of(shell.triangles, previous_of(corner))] - shell.points[vertex];
    normals[vertex] += angle_between(a, b) * normalized(cross(a, b));
  }
  // Each goes a way of its own, or faces that are flush would stay so.
  for (const auto& [vertex, normal] : normals) {
    const Point way = normalized(normal) + 0.4 * Random(0, vertex).direction();
    shell.points[vertex] = precision.rounded(shell.points[vertex] + 256 * precision.step * way);
  }
  shell.suspect_faces_at(moves);
  drop_short_edges(shell, 0);
  return true;
}

void snap_to_grid(Shell& shell, std::span<const FacePair> pairs, double spacing) {
  const double cell =
      std::exp2(std::ceil(std::log2(spacing)));  // Single precision holds its multiples.
  const Buffer<std::uint8_t> moves = corners_in(shell, pairs);
  for (const Index vertex : marked_in(moves)) {
    for (double Point::* const axis : {&Point::x, &Point::y, &Point::z})
      shell.points[vertex].*axis = cell * std::round(shell.points[vertex].*axis / cell);
  }
  shell.suspect_faces_at(moves);
  drop_short_edges(shell, cell);
}

}  // namespace facetflow::internal
