#include "facetflow/nodes/neighborhoods/neighborhood.h"

#include "facetflow/framework/support/memory.h"
#include "facetflow/nodes/mesh/face_geometry.h"
#include "facetflow/nodes/neighborhoods/flood.h"
#include "facetflow/nodes/numerics/gaussian.h"

namespace facetflow {

using internal::NeighborLists;

Neighborhood::Neighborhood(const internal::Digest& owner, NeighborLists lists, bool mutual,
                           internal::Reach reach)
    : owner_(owner),
      lists_(std::make_shared<const NeighborLists>(std::move(lists))),
      mutual_(mutual),
      reach_(reach) {}

std::vector<Index> Neighborhood::neighbors_of(std::size_t face) const {
  return lists_->neighbors_of(face);
}

NeighborLists Neighborhood::vertex_lists(const Mesh& mesh,
                                         const internal::Samples& vertices) const {
  NeighborLists lists(mesh.vertex_count(),
                      flood_vertices(mesh.connectivity(), vertices.records,
                                     reach_.radius * vertices.spacing, reach_.rings),
                      "the neighbourhood's size", internal::available_memory());
  if (mutual_) lists.make_mutual();
  return lists;
}

Neighborhood Neighborhood::for_eta(double eta) const {
  Neighborhood marked = *this;
  marked.eta_ = eta;
  return marked;
}

void Neighborhood::members(const Neighborhood& self, internal::ArchiveWriter& archive) {
  archive(self.owner_, self.lists_, self.mutual_, self.reach_.radius, self.reach_.rings, self.eta_);
}

void Neighborhood::members(Neighborhood& self, internal::ArchiveReader& archive) {
  archive(self.owner_, self.lists_, self.mutual_, self.reach_.radius, self.reach_.rings, self.eta_);
}

Neighborhood geometric_neighborhood(const Mesh& mesh, const NeighborhoodOptions& options) {
  internal::require_positive(options.radius, "radius");
  return internal::neighborhood_within(mesh, options, "'radius'");
}

Neighborhood internal::neighborhood_within(const Mesh& mesh, const NeighborhoodOptions& options,
                                           std::string_view parameter) {
  const internal::Samples& samples = mesh.geometry().samples;
  NeighborLists lists(
      mesh.face_count(),
      flood_within(mesh.connectivity(), samples.records, options.radius * samples.spacing),
      parameter, internal::available_memory());
  if (options.mutual) lists.make_mutual();
  return {mesh.owner(), std::move(lists), options.mutual, {.radius = options.radius}};
}

Neighborhood topological_neighborhood(const Mesh& mesh, int rings) {
  internal::require_positive(rings, "rings");
  NeighborLists lists(mesh.face_count(), flood_rings(mesh.connectivity(), rings), "'rings'",
                      internal::available_memory());
  return {mesh.owner(), std::move(lists), true, {.rings = rings}};
}

}  // namespace facetflow
