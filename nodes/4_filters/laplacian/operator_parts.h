#pragma once

#include "facetflow/nodes/laplacian/laplacian.h"
#include "facetflow/nodes/numerics/packed_matrix.h"

/// Each vertex is moved by at most one of the two parts of an operator.
struct facetflow::Laplacian::Parts {
  internal::Digest owner;
  IsotropicOptions options;

  /// The isotropic rows: their weights, and minus the sum of these on the diagonal.
  internal::PackedMatrix weights;

  /// For an anisotropic operator: the normals, and the vertices that they do not move.
  std::optional<FaceVectors> normals;
  Buffer<std::uint8_t> not_anisotropic;

  /// With Boundary::projected: the only direction in which each vertex may move, or zero for any.
  Buffer<internal::Float4> directions;

  static void members(const auto& self, auto& footprint) {
    footprint(self.weights, self.normals, self.not_anisotropic, self.directions);
    const Constraints& given = self.options.constraints;
    footprint(given.fixed, given.creases, given.crease_edges, given.boundary_normals);
  }
};
