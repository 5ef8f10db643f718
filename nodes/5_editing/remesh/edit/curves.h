#pragma once

#include <optional>
#include <vector>

#include "facetflow/nodes/mesh/mesh.h"
#include "facetflow/nodes/remesh/carry/seams.h"

namespace facetflow::internal {

/// How freely a vertex may go, from most to least.
enum class Role : std::uint8_t {
  free,
  on_curve,
  corner,  ///< It stays, as where curves end or meet.
  fixed,   ///< So does each edge to another such vertex.
};

/// A curve in one of its two directions: twice its number, and 1 more if backwards.
using Way = Index;

/// The edges that an edit must keep, joined into curves from corner to corner.
class Curves {
 public:
  /// A point of a curve: `fraction` of the way along a halfedge of its forward direction.
  struct Place {
    Index halfedge;
    double fraction;
  };

  /// `kept` is by halfedge. `least_roles` may make corners of any vertices, or fix them.
  Curves(const Mesh& mesh, std::span<const std::uint8_t> kept, Buffer<Role> least_roles);

  [[nodiscard]] std::size_t size() const { return starts_.size() - 1; }
  [[nodiscard]] std::span<const Index> halfedges(Index curve) const {
    return std::span(halfedges_).subspan(starts_[curve], starts_[curve + 1] - starts_[curve]);
  }
  /// By halfedge: how far along the curve its head lies.
  [[nodiscard]] std::span<const double> distances(Index curve) const {
    return std::span(distances_).subspan(starts_[curve], starts_[curve + 1] - starts_[curve]);
  }
  [[nodiscard]] double length(Index curve) const { return distances(curve).back(); }

  [[nodiscard]] Place place(Index curve, double along) const;
  /// The same for the corner at which a way starts.
  [[nodiscard]] Place start_of(Way way) const;
  [[nodiscard]] Point point(const Place& place) const;
  /// The halfedge there that has the face to the left of the way.
  [[nodiscard]] Index on_left(Way way, const Place& place) const;

  /// Whether the curve between two distances along it stays near the straight line between them.
  [[nodiscard]] bool is_straight(Index curve, double from, double to, double tolerance) const;

  Buffer<Way> ways;            ///< By halfedge, or `no_index`.
  Buffer<std::uint8_t> walls;  ///< By halfedge: whether it is on one.
  Buffer<Role> roles;          ///< By vertex.

 private:
  void trace(Index first, std::span<const std::uint8_t> kept);

  Mesh mesh_;
  std::vector<std::size_t> starts_{0};
  std::vector<Index> halfedges_;
  std::vector<double> distances_;
};

}  // namespace facetflow::internal
