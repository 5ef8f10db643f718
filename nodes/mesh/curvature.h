#pragma once

#include "facetflow/nodes/mesh/mesh.h"

namespace facetflow {

struct MeanCurvature {
  /// The curvature normal, on the side of the faces' normals. It says nothing where the mesh is
  /// flat or has a border, or where it is more than 30° from the area-weighted normal, which then
  /// stands in.
  VertexVectors normals;
  /// H: positive where the mesh is convex, and 0 on borders.
  VertexScalars curvature;
};

/// By the cotangent formula (Liu, Yu, Yong, Zhang and Sun 2004, Eq. 5).
MeanCurvature mean_curvature(const Mesh& mesh);

}  // namespace facetflow
