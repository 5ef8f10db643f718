#pragma once

#include "facetflow/nodes/mesh/file/frame.h"
#include "facetflow/nodes/mesh/mesh.h"

/// Moving a whole mesh at once, with its stored normals and its unused vertices.
namespace facetflow::internal {

/// The motion must neither flatten nor mirror. @throws Error if a coordinate gets too large.
Mesh transformed(const Mesh& mesh, const Placement& motion);

/// The same numbers with another meaning.
Mesh with_frame(const Mesh& mesh, Frame frame);

/// The same shape in another frame. A part that either frame leaves unstated stays as it is.
Mesh converted_to(const Mesh& mesh, const Frame& frame);

}  // namespace facetflow::internal
