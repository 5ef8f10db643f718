#pragma once

#include <span>

#include "facetflow/nodes/mesh/face_geometry.h"
#include "facetflow/nodes/neighborhoods/neighbor_lists.h"
#include "facetflow/nodes/sd/sd_options.h"

namespace facetflow::internal {

/// Bounds on μ and ν, and on λ, within which single precision holds all weights.
inline constexpr double least_width = 1e-4;
inline constexpr double largest_lambda = 1e8;

struct SdSolution {
  Buffer<Vector> signal;
  int iterations = 0;
  std::vector<double> energy;
};

enum class SdStrength : std::uint8_t {
  /// The paper's: one λ for all. It smooths more where the samples are denser.
  uniform,
  /// Each sample's λ is proportional to its area, which makes up for that.
  by_area,
};

/// The SD filter for any signal of up to three numbers on any weighted samples: normals on faces,
/// colours on texels. The neighbours must be mutual. The options' fields are by sample.
/// @throws Error if an option is out of range.
SdSolution solve_sd(const Samples& samples, const NeighborLists& neighbors,
                    std::span<const Vector> signal, std::span<const Vector> guidance,
                    const SdOptions& options, SdStrength strength = SdStrength::uniform);

}  // namespace facetflow::internal
