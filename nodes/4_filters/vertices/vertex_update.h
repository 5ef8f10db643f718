#pragma once

#include <optional>

#include "facetflow/nodes/limits/limits.h"
#include "facetflow/nodes/mesh/mesh.h"

namespace facetflow {

struct VertexUpdateOptions {
  int iterations = 10;
  /// Vertices that keep their positions exactly.
  std::optional<Selection> fixed;
  /// It solves within these.
  Limits limits;
};

/// Moves the vertices so that the faces come closer to having the given unit normals: each step
/// takes a vertex by its mean distance to the planes that the normals put through its faces'
/// centroids (Sun, Rosin, Martin and Langbein 2007; Zhang 2015, Eq. 6).
/// @throws Error if an argument belongs to another mesh.
Mesh update_vertices(const Mesh& mesh, const FaceVectors& normals,
                     const VertexUpdateOptions& options = {});

}  // namespace facetflow
