#include "facetflow/nodes/tiles/part_census.h"

#include <algorithm>

#include <boost/pending/disjoint_sets.hpp>

#include "facetflow/nodes/mesh/tile_core.h"

namespace facetflow::internal {
namespace {

Index number_in_whole(const Mesh& tile, Index vertex) {
  return tile_of(tile)->vertices[tile.source_vertex(vertex)];
}

}  // namespace

void PartCensus::add(const Mesh& tile) {
  const Connectivity& mesh = tile.connectivity();
  const auto& parts = mesh.derived<PartList>();
  const Point origin = (tile_of(tile)->whole.low + tile_of(tile)->whole.high) / 2;
  std::vector<Index> fragments(parts.anchors.size(), no_index);
  for (Index face = 0; face < mesh.face_count(); ++face) {
    if (!is_core_face(mesh, face)) continue;
    Index& fragment = fragments[parts.number_of(mesh.anchors[face])];
    if (fragment == no_index) {
      fragment = static_cast<Index>(fragments_.size());
      fragments_.emplace_back();
    }
    const auto [a, b, c] = mesh.triangles[face];
    const VertexPoints& at = tile.points();
    const Point normal = cross(at[b] - at[a], at[c] - at[a]);
    fragments_[fragment] += {norm(normal) / 2, dot(at[a] - origin, normal) / 6};
    for (Index halfedge = 3 * face; halfedge < 3 * face + 3; ++halfedge) {
      const Index other = mesh.opposite[halfedge];
      if (other == no_index || is_core_face(mesh, face_of(other))) continue;
      const std::pair<Index, Index> edge = std::minmax(
          {number_in_whole(tile, mesh.tail(halfedge)), number_in_whole(tile, mesh.head(halfedge))});
      const auto [seam, is_new] = open_seams_.try_emplace(edge, fragment);
      if (is_new) continue;
      joined_.emplace_back(seam->second, fragment);
      open_seams_.erase(seam);
    }
  }
  add_rims(tile, origin, fragments);
}

void PartCensus::add_rims(const Mesh& tile, const Point& origin, std::span<const Index> fragments) {
  const Connectivity& mesh = tile.connectivity();
  const auto& parts = mesh.derived<PartList>();
  for (const std::vector<Index>& rim : parts.rims) {
    bool goes_on = false;
    for (const Index halfedge : rim) {
      const bool is_own = is_core_face(mesh, face_of(halfedge));
      if (!std::exchange(goes_on, is_own) && is_own) {
        stretch_from_.emplace(number_in_whole(tile, mesh.tail(halfedge)),
                              static_cast<Index>(stretches_.size()));
        stretches_.push_back(
            {.fragment = fragments[parts.number_of(mesh.anchors[face_of(halfedge)])]});
      }
      if (!is_own) continue;
      Stretch& stretch = stretches_.back();
      const Point tail = tile.points()[mesh.tail(halfedge)] - origin;
      stretch.last_vertex = number_in_whole(tile, mesh.head(halfedge));
      stretch.count += 1;
      stretch.places += tail;
      stretch.normal += cross(tile.points()[mesh.head(halfedge)] - origin, tail);
    }
  }
}

// A cap is a fan around the mean of its rim, as in add_caps.
std::vector<Solid> PartCensus::solids() const {
  boost::disjoint_sets_with_storage<> parts(fragments_.size());
  for (const auto& [a, b] : joined_) parts.union_set(a, b);
  boost::disjoint_sets_with_storage<> rims(stretches_.size());
  for (Index i = 0; i < stretches_.size(); ++i) {
    const auto [first, end] = stretch_from_.equal_range(stretches_[i].last_vertex);
    for (auto next = first; next != end; ++next) {
      if (parts.find_set(stretches_[next->second].fragment) ==
          parts.find_set(stretches_[i].fragment))
        rims.union_set(i, next->second);
    }
  }
  std::map<std::size_t, Stretch> whole_rims;
  for (Index i = 0; i < stretches_.size(); ++i) {
    Stretch& rim =
        whole_rims.try_emplace(rims.find_set(i), Stretch{stretches_[i].fragment}).first->second;
    rim.count += stretches_[i].count;
    rim.places += stretches_[i].places;
    rim.normal += stretches_[i].normal;
  }
  std::vector<Solid> sums(fragments_.size());
  for (Index i = 0; i < sums.size(); ++i) sums[parts.find_set(i)] += fragments_[i];
  for (const auto& [root, rim] : whole_rims)
    sums[parts.find_set(rim.fragment)] +=
        {0, dot(rim.places / rim.count, rim.normal) / 6, norm(rim.normal) / 2};
  std::vector<Solid> result;
  for (Index i = 0; i < sums.size(); ++i) {
    if (parts.find_set(i) == i) result.push_back(sums[i]);
  }
  return result;
}

}  // namespace facetflow::internal
