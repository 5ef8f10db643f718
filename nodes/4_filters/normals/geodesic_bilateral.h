#pragma once

#include "facetflow/nodes/normals/joint_bilateral.h"

namespace facetflow::internal {

/// The joint bilateral filter with distances along the surface, and angles between guidance
/// vectors.
Buffer<Vector> filter_geodesically(const Mesh& mesh, const NeighborLists& lists,
                                   std::span<const Vector> signal, std::span<const Vector> guidance,
                                   const JointBilateralOptions& options);

}  // namespace facetflow::internal
