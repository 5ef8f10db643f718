#include "facetflow/nodes/io/three_mf/objects.h"

#include <algorithm>
#include <map>
#include <numeric>

#include <boost/pending/disjoint_sets.hpp>

#include "facetflow/framework/support/text.h"
#include "facetflow/nodes/mesh/build/edge_matching.h"
#include "facetflow/nodes/mesh/file/triangulate.h"

namespace facetflow::internal::three_mf {
namespace {

bool repeats_a_corner(const Triangle& triangle) {
  return triangle[0] == triangle[1] || triangle[1] == triangle[2] || triangle[2] == triangle[0];
}

/// Finds which vertices become one, and which groups.
class Seams {
 public:
  Seams(const Export& job, std::span<const Index> groups, std::size_t count)
      : twins(job.file.points.size()),
        file_(&job.file),
        groups_(groups),
        solids_(count),
        group_at_(twins.size(), no_index) {
    std::iota(twins.begin(), twins.end(), 0);
    add_facets();
    if (job.weld == Weld::none || facets.empty() || borders(triangles()).empty()) return;
    // Solids that only touch stay apart, since each is first closed on its own.
    find_places(job.weld);
    join_within_solids();
    unite_along_borders();
    join_within_solids();
  }

  Index solid_of_face(Index face) { return static_cast<Index>(solids_.find_set(groups_[face])); }
  [[nodiscard]] Triangle vertices_of(const Facet& facet) const {
    const auto [a, b, c] = facet.corners;
    return {twins[file_->corners[a]], twins[file_->corners[b]], twins[file_->corners[c]]};
  }

  std::vector<Facet> facets;
  std::vector<Index> twins;  ///< By vertex: the one that stands for it.
  std::size_t dropped = 0;

 private:
  void add_facets() {
    std::vector<Triangle> parts;
    for (Index face = 0; face < file_->face_count(); ++face) {
      triangulate(file_->face(face), file_->points, parts);
      const Index first = file_->face_starts[face];
      for (const auto& [a, b, c] : parts)
        facets.push_back({face, {first + a, first + b, first + c}});
    }
    drop_degenerate();
    for (const Facet& facet : facets) {
      for (const Index vertex : vertices_of(facet)) {
        const Index other = std::exchange(group_at_[vertex], groups_[facet.face]);
        if (other != no_index && other != groups_[facet.face])
          solids_.union_set(other, groups_[facet.face]);
      }
    }
  }

  void drop_degenerate() {
    dropped +=
        std::erase_if(facets, [&](const Facet& own) { return repeats_a_corner(vertices_of(own)); });
  }

  [[nodiscard]] std::vector<Triangle> triangles() const {
    std::vector<Triangle> all(facets.size());
    std::ranges::transform(facets, all.begin(), [&](const Facet& own) { return vertices_of(own); });
    return all;
  }

  [[nodiscard]] std::vector<Index> borders(std::span<const Triangle> all) const {
    return all.empty() ? std::vector<Index>() : match_edges(all, twins.size()).borders;
  }

  /// Vertices are at one place if filters have joined them.
  void find_places(Weld weld) {
    places_ = twins;
    const Surface surface = repair(*file_, weld);
    for (const auto& [vertex, twin] : surface.welds) places_[vertex] = twin;
    for (const auto& [vertex, twin] : surface.welds) {
      places_[vertex] = places_[places_[vertex]];
      on_seams_.insert(on_seams_.end(), {vertex, twin});
    }
    std::ranges::sort(on_seams_);
  }

  void join_within_solids() {
    std::map<std::pair<Index, std::size_t>, Index> firsts;
    for (const Index vertex : on_seams_) {
      if (group_at_[vertex] == no_index) continue;
      const std::pair key(places_[vertex], solids_.find_set(group_at_[vertex]));
      twins[vertex] = firsts.emplace(key, vertex).first->second;
    }
    drop_degenerate();
  }

  void unite_along_borders() {
    const std::vector<Triangle> all = triangles();
    std::map<std::pair<Index, Index>, Index> groups_by_edge;
    for (const Index halfedge : borders(all)) {
      const Index group = groups_[facets[face_of(halfedge)].face];
      const auto ends =
          std::minmax(places_[tail_of(all, halfedge)], places_[head_of(all, halfedge)]);
      solids_.union_set(group, groups_by_edge.emplace(ends, group).first->second);
    }
  }

  const MeshFile* file_;
  std::span<const Index> groups_;
  boost::disjoint_sets_with_storage<> solids_;
  std::vector<Index> group_at_;  ///< By vertex: that of one of its faces.
  std::vector<Index> places_;    ///< By vertex.
  std::vector<Index> on_seams_;
};

}  // namespace

Objects::Objects(const Export& job, std::span<const Index> groups, std::size_t count)
    : list(count) {
  Seams seams(job, groups, count);
  if (seams.facets.empty())
    throw ParseError("a 3MF file needs a face with three different corners");
  if (seams.dropped > 0)
    job.warn("3MF forbids repeated corners, so it leaves out " +
             count_of(seams.dropped, "triangle"));

  std::vector<Index> firsts(count, no_index);  // By solid.
  for (const Facet& facet : seams.facets) {
    Index& first = firsts[seams.solid_of_face(facet.face)];
    first = std::min(first, groups[facet.face]);
  }
  std::vector<Index> owners(seams.twins.size(), no_index);
  for (const Facet& facet : seams.facets) {
    const Index owner = firsts[seams.solid_of_face(facet.face)];
    has_merged = has_merged || owner != groups[facet.face];
    list[owner].facets.push_back(facet);
    for (const Index vertex : seams.vertices_of(facet)) owners[vertex] = owner;
  }
  Index owner = std::ranges::min(firsts);  // An unused vertex goes with the one before it.
  for (Index vertex = 0; vertex < owners.size(); ++vertex) {
    if (seams.twins[vertex] != vertex) {
      numbers.push_back(numbers[seams.twins[vertex]]);
      continue;
    }
    if (owners[vertex] != no_index) owner = owners[vertex];
    numbers.push_back(static_cast<Index>(list[owner].vertices.size()));
    list[owner].vertices.push_back(vertex);
  }
}

}  // namespace facetflow::internal::three_mf
