#pragma once

#include "facetflow/nodes/mesh/mesh.h"

namespace facetflow {

/// Guidance normals that stay reliable under heavy noise (Zhang, Deng, Zhang, Bouaziz and Liu,
/// "Guided Mesh Normal Filtering", 2015, Algorithm 2).
///
/// A patch is a face with all those that share a vertex with it. Each face gets the area-weighted
/// mean normal of the most consistent patch that contains it.
/// @throws Error if the normals belong to another mesh.
FaceVectors patch_guidance(const Mesh& mesh, const FaceVectors& normals);

}  // namespace facetflow
