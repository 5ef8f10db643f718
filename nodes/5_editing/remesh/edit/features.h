#pragma once

#include <optional>

#include "facetflow/nodes/remesh/edit/curves.h"
#include "facetflow/nodes/remesh/edit/untouched.h"

namespace facetflow::internal {

/// What an edit must keep of a mesh.
struct Features {
  /// Borders, seams, junctions, and what the user holds.
  /// @throws Error if a selection belongs to another mesh.
  Features(const Mesh& source, const Untouched& untouched);

  /// Adds the creases, tips and turns that count at the scale of `lengths`, which is by vertex.
  /// Without an angle, it is 40° or what stands out from the mesh's noise.
  void add_sharp(std::optional<double> degrees, std::span<const double> lengths);

  [[nodiscard]] Curves curves() const { return {mesh, kept, roles}; }

  Mesh mesh;
  Buffer<Seam> seams;         ///< By halfedge.
  Buffer<std::uint8_t> kept;  ///< By halfedge.
  std::vector<bool> frozen;   ///< By halfedge: those of the kept ones that may not even be split.
  std::vector<bool> is_cut;   ///< By vertex: whether it is one of several for a vertex of the file.
  Buffer<Role> roles;         ///< By vertex: the least that it must have.
};

}  // namespace facetflow::internal
