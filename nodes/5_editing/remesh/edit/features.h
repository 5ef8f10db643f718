#pragma once

#include <optional>

#include "facetflow/nodes/remesh/carry/seams.h"
#include "facetflow/nodes/remesh/edit/curves.h"
#include "facetflow/nodes/remesh/edit/untouched.h"

namespace facetflow::internal {

/// A wall is an edge that faces should not come to span: a border, a seam or a crease. It has the
/// first of these bits, and the others as its Seam says.
inline constexpr std::uint8_t any_wall = 1;
inline constexpr std::uint8_t wall_in_vertices = 2;
inline constexpr std::uint8_t wall_in_corners = 4;

/// Zero for a triangle so thin that rounding to floats would decide its normal.
inline Vector firm_normal(const Point& a, const Point& b, const Point& c) {
  const Point normal = cross(b - a, c - a);
  const double sides = squared_norm(b - a) + squared_norm(c - a);
  const double squared = squared_norm(normal);
  return squared > 1e-12 * sides * sides ? ((1 / std::sqrt(squared)) * normal).as<float>()
                                         : Vector{};
}

/// What an edit must keep of a mesh.
struct Features {
  /// Borders, seams, junctions, and what the user holds. Borders that touch are first stitched (see
  /// touching.h), which moves them by a small part of `max_error`.
  /// @throws Error if a selection belongs to another mesh.
  Features(const Mesh& source, const Untouched& untouched, std::optional<double> max_error);

  /// Adds the creases, tips and turns that count at the scale of `lengths`, which is by vertex, and
  /// joins all walls into curves. Without an angle, it is 40° or what stands out from the noise.
  Curves add_sharp(std::optional<double> degrees, std::span<const double> lengths);

  [[nodiscard]] Index in_source(std::size_t vertex) const {
    return origins.empty() ? static_cast<Index>(vertex) : origins[vertex];
  }

  Mesh mesh;              ///< The source, stitched.
  Buffer<Index> origins;  ///< By vertex: the source's. Empty if nothing was stitched.
  double moved = 0;       ///< By the stitching.

  Buffer<Seam> seams;          ///< By halfedge.
  Buffer<std::uint8_t> walls;  ///< By halfedge.
  std::vector<bool> frozen;    ///< By halfedge: those of the walls that may not even be split.
  std::vector<bool> is_cut;  ///< By vertex: whether it is one of several for a vertex of the file.
  Buffer<Role> roles;        ///< By vertex.
};

}  // namespace facetflow::internal
