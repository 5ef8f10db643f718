#pragma once

#include "facetflow/nodes/denoise/sampling/pixel_grid.h"

namespace facetflow::internal {

/// Removes the white noise that a denoising has left on a pixel grid, by a Wiener filter. The
/// stages see too little at once to be sure of noise far below a fine relief, but the spectrum of
/// the whole grid shows it as a level floor. Without such a floor, nothing moves.
Mesh remove_faint_noise(const Mesh& denoised, const Mesh& noisy, const PixelGrid& grid);

}  // namespace facetflow::internal
