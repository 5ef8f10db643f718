#pragma once

#include <optional>

#include "facetflow/nodes/mesh/mesh.h"
#include "facetflow/nodes/remesh/edit/untouched.h"

namespace facetflow {

struct RemeshOptions {
  std::optional<double> edge_length;     ///< By default, the mesh's mean.
  std::optional<VertexScalars> lengths;  ///< In its place: one for each vertex.
  /// In degrees. By default it is 40, or more on a mesh whose noise reaches that.
  std::optional<double> crease_angle;
  Untouched untouched;
  Warn warn;
  Progress progress;
};

/// Covers the surface with nearly equilateral triangles (Botsch and Kobbelt 2004), whose vertices
/// all lie on it. Creases, borders, seams and attributes are kept (see docs/cleanup.md).
/// @throws Error if a length is not positive, or the result would not fit in memory.
Mesh remesh(const Mesh& mesh, const RemeshOptions& options = {});

}  // namespace facetflow
