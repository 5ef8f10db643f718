#pragma once

#include <limits>
#include <memory>
#include <optional>
#include <vector>

#include "facetflow/framework/error.h"
#include "facetflow/nodes/mesh/mesh.h"

namespace facetflow {
namespace internal {
class NeighborLists;
struct Samples;

/// How far a neighbourhood was searched: in mean distances between adjacent samples, and in rings.
struct SearchLimits {
  double radius = 1e30;  ///< 0 for one that was given pair by pair.
  int rings = std::numeric_limits<int>::max();
  double distance = 0;  ///< The radius in the mesh's units, if there is one.
};
}  // namespace internal

/// For each face of a mesh, the other faces that a filter lets it draw on. It stays valid when the
/// vertices move. Copies share the data.
class Neighborhood {
 public:
  Neighborhood() = default;

  /// In ascending order, and without the face itself. Filters use a faster form than this.
  [[nodiscard]] std::vector<Index> neighbors_of(std::size_t face) const;

  // The rest is internal.
  Neighborhood(std::shared_ptr<const internal::Numbering> numbering, internal::NeighborLists lists,
               bool mutual, internal::SearchLimits limits = {});
  /// For lists that may join faces of different components.
  static Neighborhood across_components(const Mesh& mesh, internal::NeighborLists lists,
                                        bool mutual, internal::SearchLimits limits);
  /// Without the pairs that join components, whose positions the kernels cannot compare.
  [[nodiscard]] const internal::NeighborLists& lists() const { return *lists_; }
  [[nodiscard]] const internal::NeighborLists& all_lists() const { return *all_lists_; }
  /// The like for a mesh's vertices. @throws Error beforehand if it would not fit in memory.
  [[nodiscard]] internal::NeighborLists vertex_lists(const Mesh& mesh,
                                                     const internal::Samples& vertices) const;
  [[nodiscard]] internal::Digest owner() const {
    return numbering_ ? numbering_->id : internal::Digest();
  }
  [[nodiscard]] const auto& numbering() const { return numbering_; }
  /// Of one pass over it.
  [[nodiscard]] Reach reach() const;
  /// Of so many passes whose weights fall with the distance.
  [[nodiscard]] Reach fading_reach(double passes = 1) const;
  [[nodiscard]] bool is_mutual() const { return mutual_; }
  /// The η of the SD filter that it was made for, if any.
  [[nodiscard]] std::optional<double> eta() const { return eta_; }
  [[nodiscard]] Neighborhood for_eta(double eta) const;
  static void members(const Neighborhood& self, internal::Footprint& footprint);
  static void members(const Neighborhood& self, internal::ArchiveWriter& archive);
  static void members(Neighborhood& self, internal::ArchiveReader& archive);

 private:
  std::shared_ptr<const internal::Numbering> numbering_;
  std::shared_ptr<const internal::NeighborLists> lists_;
  std::shared_ptr<const internal::NeighborLists> all_lists_;
  bool mutual_ = false;
  internal::SearchLimits limits_;
  std::optional<double> eta_;
};

template <>
struct WireTraits<Neighborhood> : Storable {
  static constexpr std::string_view name = "neighborhood";
};

struct NeighborhoodOptions {
  /// r, in mean distances between the centroids of adjacent faces.
  double radius = 2;
  /// Keep a pair only if each face reaches the other.
  bool mutual = false;
  /// Told if the radius was cut short among crowded faces.
  Warn warn;
};

/// The geometric neighbourhood (Zhang 2015, Section 2.2): the faces whose centroids lie within the
/// radius, as far as they connect to the face through shared vertices of such faces. Its size is
/// bounded: see "Slivers and fans" in docs/performance.md.
/// @throws Error beforehand if it would not fit in memory.
Neighborhood geometric_neighborhood(const Mesh& mesh, const NeighborhoodOptions& options = {});

namespace internal {
/// The same, for a caller whose user knows the radius by another name.
Neighborhood neighborhood_within(const Mesh& mesh, const NeighborhoodOptions& options,
                                 std::string_view parameter);
}  // namespace internal

/// The topological neighbourhood (Zhang 2015, Eq. 5): the faces that share a vertex with the face,
/// and for each further ring those that share one with these. A vertex with over 128 faces does not
/// count.
/// @throws Error beforehand if it would not fit in memory.
Neighborhood topological_neighborhood(const Mesh& mesh, int rings = 1);

}  // namespace facetflow
