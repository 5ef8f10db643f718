#include "facetflow/nodes/neighborhoods/neighborhood.h"

#include <fmt/format.h>

#include "facetflow/framework/support/memory.h"
#include "facetflow/nodes/mesh/face_geometry.h"
#include "facetflow/nodes/neighborhoods/flood.h"
#include "facetflow/nodes/numerics/gaussian.h"

namespace facetflow {

using internal::NeighborLists;

namespace {

/// The most faces that a block may find. There is no limit unless the whole search would find eight
/// times as many as on an even mesh, and millions.
std::size_t crowd_limit(const NeighborLists::Search& search, std::size_t faces, double radius) {
  // A disc of equilateral faces, widened by the block's own.
  const double usual = std::pow(1.55 * radius + 4, 2);
  const std::size_t blocks = (faces + internal::block_size - 1) / internal::block_size;
  const double most = std::max(8 * usual, 1024.0);
  const double most_on_average = std::max(most, 2e6 / static_cast<double>(blocks));
  if (most_on_average >= static_cast<double>(faces)) return no_index;
  const std::size_t trials = std::clamp<std::size_t>(blocks / 64, 16, 256);
  const auto budget = static_cast<std::size_t>(most_on_average) * trials;
  std::atomic<std::size_t> total = 0;
  const auto try_block = [&](std::size_t trial) {
    std::vector<internal::Neighbor> found;
    if (total <= budget) search((2 * trial + 1) * blocks / (2 * trials), found);
    total += found.size();
  };
  parallel_for(trials, try_block, 1);
  return total <= budget ? no_index : static_cast<std::size_t>(most);
}

}  // namespace

Neighborhood::Neighborhood(std::shared_ptr<const internal::Numbering> numbering,
                           NeighborLists lists, bool mutual, internal::SearchLimits limits)
    : numbering_(std::move(numbering)),
      lists_(std::make_shared<const NeighborLists>(std::move(lists))),
      all_lists_(lists_),
      mutual_(mutual),
      limits_(limits) {}

Neighborhood Neighborhood::across_components(const Mesh& mesh, NeighborLists lists, bool mutual,
                                             internal::SearchLimits limits) {
  Neighborhood result(mesh.points().numbering(), std::move(lists), mutual, limits);
  if (mesh.connectivity().components == 1) return result;
  const Buffer<Index>& anchors = mesh.connectivity().anchors;
  const auto search = [&](std::size_t block, std::vector<internal::Neighbor>& found) {
    const auto [samples, masks] = result.all_lists().row(block);
    const std::size_t first = block * internal::block_size;
    for (std::size_t i = 0; i < samples.size(); ++i) {
      unsigned alike = 0;
      for (std::size_t k = 0; k < std::min(internal::block_size, anchors.size() - first); ++k)
        alike |= anchors[first + k] == anchors[samples[i]] ? 1U << k : 0U;
      if ((masks[i] & alike) != 0)
        found.push_back({samples[i], static_cast<internal::LaneMask>(masks[i] & alike)});
    }
  };
  result.lists_ = std::make_shared<const NeighborLists>(
      mesh.face_count(), search, "the neighbourhood's size", internal::available_memory());
  return result;
}

std::vector<Index> Neighborhood::neighbors_of(std::size_t face) const {
  return lists_->neighbors_of(face);
}

NeighborLists Neighborhood::vertex_lists(const Mesh& mesh,
                                         const internal::Samples& vertices) const {
  if (limits_.radius == 0)
    throw Error("this neighbourhood lists faces alone, so it cannot filter a field of vertices");
  NeighborLists lists(mesh.vertex_count(),
                      flood_vertices(mesh.connectivity(), vertices.records,
                                     limits_.radius * vertices.spacing(), limits_.rings),
                      "the neighbourhood's size", internal::available_memory());
  if (mutual_) lists.make_mutual();
  return lists;
}

Reach Neighborhood::reach() const {
  if (limits_.distance > 0) return {.distance = limits_.distance};
  return {.rings = static_cast<double>(limits_.rings)};
}

Reach Neighborhood::fading_reach(double passes) const {
  const double times = std::sqrt(passes);
  return {times * reach().rings, times * reach().distance, true};
}

Neighborhood Neighborhood::for_eta(double eta) const {
  Neighborhood marked = *this;
  marked.eta_ = eta;
  return marked;
}

void Neighborhood::members(const Neighborhood& self, internal::Footprint& footprint) {
  footprint(self.numbering_, self.lists_, self.all_lists_);
}

void Neighborhood::members(const Neighborhood& self, internal::ArchiveWriter& archive) {
  archive(self.numbering_, self.lists_, self.all_lists_, self.mutual_, self.limits_.radius,
          self.limits_.rings, self.limits_.distance, self.eta_);
}

void Neighborhood::members(Neighborhood& self, internal::ArchiveReader& archive) {
  archive(self.numbering_, self.lists_, self.all_lists_, self.mutual_, self.limits_.radius,
          self.limits_.rings, self.limits_.distance, self.eta_);
}

Neighborhood geometric_neighborhood(const Mesh& mesh, const NeighborhoodOptions& options) {
  internal::require_positive(options.radius, "radius");
  return internal::neighborhood_within(mesh, options, "'radius'");
}

Neighborhood internal::neighborhood_within(const Mesh& mesh, const NeighborhoodOptions& options,
                                           std::string_view parameter) {
  const internal::Samples& samples = mesh.geometry().samples;
  const double radius = options.radius * samples.spacing();
  const auto flood = [&](internal::FloodLimit limit) {
    return flood_within(mesh.connectivity(), samples.records, radius, limit);
  };
  const NeighborLists::Search whole = flood({});
  const std::size_t most = crowd_limit(whole, mesh.face_count(), options.radius);
  std::atomic<bool> is_cut = false;
  NeighborLists lists(mesh.face_count(), most == no_index ? whole : flood({most, &is_cut}),
                      parameter, internal::available_memory());
  if (is_cut && options.warn) {
    options.warn(
        fmt::format("slivers or tiny faces crowd the mesh, so where {} reaches over {} faces, the "
                    "filter looks less far",
                    parameter, most));
  }
  if (options.mutual) lists.make_mutual();
  return {mesh.points().numbering(),
          std::move(lists),
          options.mutual,
          {.radius = options.radius, .distance = radius * samples.unit}};
}

Neighborhood topological_neighborhood(const Mesh& mesh, int rings) {
  internal::require_positive(rings, "rings");
  NeighborLists lists(mesh.face_count(), flood_rings(mesh.connectivity(), rings), "'rings'",
                      internal::available_memory());
  return {mesh.points().numbering(), std::move(lists), true, {.rings = rings}};
}

}  // namespace facetflow
