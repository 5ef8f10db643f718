#pragma once

#include <vector>

#include "facetflow/nodes/mesh/mesh.h"

namespace facetflow {

struct SmoothedMask {
  Mesh mesh;
  /// The vertices of the parts that were found to be a mask's surface. No other has moved.
  Selection parts;
  /// The lengths of a voxel's three sides, the shortest first; or empty if there is no mask.
  std::vector<double> voxel;
};

/// Smooths away the steps of a surface that was made from a binary mask. No vertex moves by more
/// than half a voxel along any of the lattice's axes, no fold appears, and within those limits
/// each part keeps its volume, and each stretch of a vessel its own. Other meshes stay as they are.
SmoothedMask remove_voxel_steps(const Mesh& mesh);

}  // namespace facetflow
