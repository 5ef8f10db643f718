#include "facetflow/nodes/mesh/build/edge_matching.h"

#include <algorithm>
#include <atomic>

#include "facetflow/framework/parallel.h"
#include "facetflow/nodes/numerics/tabulate.h"

namespace facetflow::internal {
namespace {

/// A halfedge, filed under the lower of its two vertices.
struct Entry {
  Index higher;
  Index halfedge;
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
    if (tail_of(triangles, first) == tail_of(triangles, second)) found.is_oriented = false;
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
  // Each vertex has a linked list of its halfedges. `opposite` holds the links until they are read.
  EdgeMatching result{.opposite = Buffer<Index>(3 * triangles.size())};
  Buffer<Index> lasts = filled(vertex_count, no_index);
  parallel_for(triangles.size(), [&](std::size_t face) {
    const auto put_last = [&](Index vertex, Index halfedge) {
      return std::atomic_ref(lasts[vertex]).exchange(halfedge, std::memory_order_relaxed);
    };
    // Both halfedges at the lowest corner go into its list at once, since an exchange is slow.
    const auto [a, b, c] = triangles[face];
    const Index lower = b < a ? 1 : 0;
    const Index lowest = static_cast<Index>(3 * face) + (c < std::min(a, b) ? 2 : lower);
    const Index behind_pair = put_last(std::min({a, b, c}), lowest);
    const Index behind_third =
        put_last(std::clamp(c, std::min(a, b), std::max(a, b)), next_of(lowest));
    result.opposite[lowest] = previous_of(lowest);
    result.opposite[previous_of(lowest)] = behind_pair;
    result.opposite[next_of(lowest)] = behind_third;
  });

  std::vector<EdgeMatching> parts((vertex_count + default_grain - 1) / default_grain);
  parallel_chunks(vertex_count, default_grain, [&](std::size_t begin, std::size_t end) {
    EdgeMatching found;
    std::vector<Entry> entries;
    for (std::size_t vertex = begin; vertex < end; ++vertex) {
      entries.clear();
      for (Index halfedge = lasts[vertex]; halfedge != no_index;
           halfedge = result.opposite[halfedge]) {
        Entry& entry = entries.emplace_back();
        entry.higher = std::max(tail_of(triangles, halfedge), head_of(triangles, halfedge));
        entry.halfedge = halfedge;
      }
      std::ranges::sort(entries, {}, &Entry::higher);
      for (std::span<const Entry> rest = entries; !rest.empty();) {
        std::size_t count = 1;
        while (count < rest.size() && rest[count].higher == rest[0].higher) ++count;
        classify(rest.first(count), triangles, result.opposite, found);
        rest = rest.subspan(count);
      }
    }
    parts[begin / default_grain] = std::move(found);
  });
  for (EdgeMatching& part : parts) {
    result.is_oriented = result.is_oriented && part.is_oriented;
    append(result.borders, part.borders);
    append(result.crowded, part.crowded);
    append(result.duplicate_faces, part.duplicate_faces);
  }
  return result;
}

}  // namespace facetflow::internal
