#pragma once

#include <optional>

#include "facetflow/nodes/denoise/sampling/pixel_grid.h"

namespace facetflow::internal {

/// What the layout of a mesh's vertices tells of the instrument. It is evidence among other
/// evidence: the stages are also trained without it, for the meshes on which it is missed.
struct Sampling {
  std::optional<PixelGrid> grid;
  /// About 1 if the edges lie in the planes of a lattice as marching cubes leaves them, and near 0
  /// if they do not.
  float lattice = 0;

  static void members(auto& self, auto& archive) { archive(self.grid, self.lattice); }
};

Sampling sampling_of(const Mesh& mesh);

}  // namespace facetflow::internal
