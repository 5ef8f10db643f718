#pragma once

#include <numbers>

#include "facetflow/nodes/limits/limits.h"
#include "facetflow/nodes/mesh/mesh.h"

namespace facetflow {

struct L0Options {
  /// λ, as a multiple of the mean edge length squared times the mean angle across edges in radians.
  /// Higher leaves fewer and larger flat pieces.
  double lambda = 0.2;
  /// α at the start, as a multiple of that mean angle. It unfolds and evens out the triangles.
  double alpha = 0.5;
  /// μ: the factor by which β grows from 0.001 to 1000. Higher is faster and coarser.
  double growth = std::numbers::sqrt2;
  /// It solves within these.
  Limits limits;
};

/// Makes the mesh piecewise flat, by minimising the number of edges at which it bends (He and
/// Schaefer, "Mesh Denoising via L0 Minimization", 2013). @throws Error unless `growth` is above 1.
Mesh minimize_l0(const Mesh& mesh, const L0Options& options = {});

}  // namespace facetflow
