#include "facetflow/nodes/mesh/build/edge_matching.h"

#include <algorithm>
#include <numeric>

#include "facetflow/framework/parallel.h"

namespace facetflow::internal {
namespace {

/// A halfedge, filed under the lower of its two vertices.
struct Entry {
  Index higher;
  Index halfedge;

  auto operator<=>(const Entry&) const = default;
};

/// Records what the halfedges of one edge are. All but `opposite` go to `found`.
void classify(std::span<const Entry> edge, std::span<const Triangle> triangles,
              Buffer<Index>& opposite, EdgeMatching& found) {
  const auto apex = [&](Index halfedge) { return tail_of(triangles, previous_of(halfedge)); };
  if (edge.size() == 2) {
    const Index first = std::min(edge[0].halfedge, edge[1].halfedge);
    const Index second = std::max(edge[0].halfedge, edge[1].halfedge);
    opposite[first] = second;
    opposite[second] = first;
    if (apex(first) == apex(second)) found.duplicate_faces.push_back(face_of(second));
    return;
  }
  for (const Entry& entry : edge) opposite[entry.halfedge] = no_index;
  if (edge.size() == 1) {
    found.borders.push_back(edge[0].halfedge);
    return;
  }
  std::vector<Index>& group = found.crowded.emplace_back();
  for (const Entry& entry : edge) group.push_back(entry.halfedge);
  std::ranges::sort(group, {}, [&](Index halfedge) { return std::pair(apex(halfedge), halfedge); });
  for (std::size_t i = 1; i < group.size(); ++i) {
    if (apex(group[i]) == apex(group[i - 1])) found.duplicate_faces.push_back(face_of(group[i]));
  }
}

template <class T>
void append(std::vector<T>& all, std::vector<T>& part) {
  all.insert(all.end(), std::make_move_iterator(part.begin()), std::make_move_iterator(part.end()));
}

}  // namespace

EdgeMatching match_edges(std::span<const Triangle> triangles, std::size_t vertex_count) {
  const auto for_each_halfedge = [&](const auto& visit) {
    Index halfedge = 0;
    for (const auto& [a, b, c] : triangles) {
      visit(std::min(a, b), std::max(a, b), halfedge++);
      visit(std::min(b, c), std::max(b, c), halfedge++);
      visit(std::min(c, a), std::max(c, a), halfedge++);
    }
  };
  Buffer<Index> starts(vertex_count + 2, 0);
  for_each_halfedge([&](Index lower, Index, Index) { ++starts[lower + 2]; });
  std::partial_sum(starts.begin(), starts.end(), starts.begin());
  Buffer<Entry> entries(3 * triangles.size());
  for_each_halfedge([&](Index lower, Index higher, Index halfedge) {
    entries[starts[lower + 1]++] = {higher, halfedge};
  });

  EdgeMatching result{.opposite = Buffer<Index>(entries.size())};
  std::vector<EdgeMatching> parts((vertex_count + default_grain - 1) / default_grain);
  parallel_for(vertex_count, [&](std::size_t vertex) {
    std::span<Entry> rest =
        std::span(entries).subspan(starts[vertex], starts[vertex + 1] - starts[vertex]);
    std::ranges::sort(rest, {}, &Entry::higher);
    while (!rest.empty()) {
      std::size_t count = 1;
      while (count < rest.size() && rest[count].higher == rest[0].higher) ++count;
      classify(rest.first(count), triangles, result.opposite, parts[vertex / default_grain]);
      rest = rest.subspan(count);
    }
  });
  for (EdgeMatching& part : parts) {
    append(result.borders, part.borders);
    append(result.crowded, part.crowded);
    append(result.duplicate_faces, part.duplicate_faces);
  }
  return result;
}

}  // namespace facetflow::internal
