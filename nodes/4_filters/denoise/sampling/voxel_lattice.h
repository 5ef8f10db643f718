#pragma once

#include <optional>

#include "facetflow/nodes/mesh/mesh.h"
#include "facetflow/nodes/numerics/rotation.h"

namespace facetflow::internal {

/// The voxels of the binary mask that a surface was made from.
struct VoxelLattice {
  Matrix3 cell;        ///< The edges of a cell of the grid that was meshed. They may be oblique.
  Matrix3 voxel;       ///< Those of a voxel, which are longer if the mask had been upsampled.
  Selection vertices;  ///< Those of the components that lie on it.
};

/// Finds it for marching cubes at any level and for the voxels' own sides, in any pose. A model
/// that only happens to lie on a grid has too few steps, and gives nothing.
std::optional<VoxelLattice> find_voxel_lattice(const Mesh& mesh);

}  // namespace facetflow::internal
