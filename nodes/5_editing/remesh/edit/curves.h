#pragma once

#include <vector>

#include "facetflow/nodes/mesh/mesh.h"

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

/// The walls of a mesh, joined into curves from corner to corner.
class Curves {
 public:
  /// A point of a curve: `fraction` of the way along a halfedge of its forward direction.
  struct Place {
    Index halfedge;
    double fraction;
  };

  /// `walls` is by halfedge. `least_roles` may make corners of any vertices, or fix them.
  Curves(const Mesh& mesh, std::span<const std::uint8_t> walls, Buffer<Role> least_roles);

  [[nodiscard]] std::size_t size() const { return starts_.size() - 1; }
  [[nodiscard]] std::span<const Index> halfedges(Index curve) const {
    return std::span(halfedges_).subspan(starts_[curve], starts_[curve + 1] - starts_[curve]);
  }
  /// By halfedge: how far along the curve its head lies.
  [[nodiscard]] std::span<const double> distances(Index curve) const {
    return std::span(distances_).subspan(starts_[curve], starts_[curve + 1] - starts_[curve]);
  }
  [[nodiscard]] double length(Index curve) const { return distances(curve).back(); }
  /// Whether it starts at a corner only because it has to start somewhere.
  [[nodiscard]] bool is_loop(Index curve) const { return curve >= first_loop_; }

  [[nodiscard]] Place place(Index curve, double along) const;
  [[nodiscard]] Point point(const Place& place) const;

  /// Whether the curve between two distances along it stays near the straight line between them.
  [[nodiscard]] bool is_straight(Index curve, double from, double to, double tolerance) const;

  Buffer<Role> roles;  ///< By vertex.

 private:
  void trace(Index first, std::span<const std::uint8_t> walls, std::vector<bool>& done);

  Mesh mesh_;
  std::size_t first_loop_ = 0;
  std::vector<std::size_t> starts_{0};
  std::vector<Index> halfedges_;
  std::vector<double> distances_;
};

}  // namespace facetflow::internal
