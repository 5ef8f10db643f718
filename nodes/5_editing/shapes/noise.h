#pragma once

#include <cstdint>

#include "facetflow/nodes/mesh/mesh.h"

namespace facetflow {

enum class NoiseDirection : std::uint8_t { normal, random };

struct NoiseOptions {
  /// σ_E: the standard deviation of the displacements, in mean edge lengths (Zhang 2015, Eq. 14).
  double sigma = 0.3;
  /// The chance that a vertex moves at all. Below 1, the noise is impulsive.
  double fraction = 1;
  NoiseDirection direction = NoiseDirection::normal;
  int seed = 1;
};

/// Moves vertices by Gaussian amounts. A vertex's random numbers depend only on the seed and on its
/// number in the input, so they are the same on any machine and in any pose.
Mesh add_noise(const Mesh& mesh, const NoiseOptions& options = {});

}  // namespace facetflow
