#pragma once

#include "facetflow/nodes/denoise/learned/estimate.h"

namespace facetflow::internal {

/// Gives back whatever a denoising has taken of a regular pattern, such as a knurl. Up close, sharp
/// and fine grooves look like noise; but only they have lines in their spectrum.
Mesh restore_patterns(const Mesh& denoised, const Mesh& noisy, const NormalEstimate& estimate);

/// By vertex: how high the regular patterns in a grid's fine relief stand, along its rays.
Buffer<double> pattern_heights(const Mesh& mesh, const PixelGrid& grid);

}  // namespace facetflow::internal
