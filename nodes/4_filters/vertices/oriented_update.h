#pragma once

#include <optional>

#include "facetflow/nodes/limits/limits.h"
#include "facetflow/nodes/mesh/mesh.h"

namespace facetflow {

struct OrientedUpdateOptions {
  /// w: how strongly the vertices are held near their places. It is scaled by faces per vertex.
  double closeness = 0.001;
  int iterations = 20;
  /// Vertices that keep their positions exactly.
  std::optional<Selection> fixed;
  /// How far each step's solution may be from exact, in about edge lengths, on a mesh that is too
  /// large to factorise.
  double tolerance = 1e-4;
  /// It solves within these.
  Limits limits;
  /// In place of `closeness`: the width of the detail that the normals change, in the mesh's units.
  /// Vertices are then held by their areas, so that the result does not depend on the mesh's
  /// density.
  std::optional<double> size;
};

/// Moves the vertices so that the faces take the given oriented unit normals, which also turns
/// flipped faces back (Zhang 2019, Eq. 16). A face whose normal is zero is free.
///
/// Without `size`, the solver depends only on the connectivity, `closeness` and `fixed`. It is
/// prepared at first use and kept with the connectivity, so it serves every later round, scale and
/// weight.
/// @throws Error if an argument belongs to another mesh, or `closeness` is below 1e-5.
Mesh fit_oriented_normals(const Mesh& mesh, const FaceVectors& normals,
                          const OrientedUpdateOptions& options = {});

/// Rotates each face to its normal, and joins the faces again by solving a Poisson equation (Wang
/// et al. 2015; compared in Zhang 2019, Fig. 5). Each component's mean vertex stays where it is,
/// unless limits hold some.
/// @throws Error if an argument belongs to another mesh.
Mesh fit_rotated_faces(const Mesh& mesh, const FaceVectors& normals, const Limits& limits = {});

}  // namespace facetflow
