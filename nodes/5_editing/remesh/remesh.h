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
  /// No point of either surface ends further than this from the other. Without it, edges still
  /// shorten where the shape needs it.
  std::optional<double> max_error;
  bool prevent_crossings = false;  ///< No faces come to cut each other.
};

/// Covers the surface with nearly equilateral triangles (Botsch and Kobbelt 2004), whose vertices
/// all lie on it. Creases, borders, seams and attributes are kept, and it warns of damage (see
/// docs/simplify.md).
/// @throws Error if a length or the error is not positive, or the result would not fit in memory.
Mesh remesh(const Mesh& mesh, const RemeshOptions& options = {});

}  // namespace facetflow
