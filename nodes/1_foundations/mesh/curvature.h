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

/// K, as the angle that is lacking around each vertex over the area nearest to it; 0 on borders.
VertexScalars gaussian_curvature(const Mesh& mesh);

struct PrincipalCurvatures {
  VertexScalars max;  ///< κ₁, positive where the mesh is convex.
  VertexScalars min;  ///< κ₂
  /// Unit tangents along which the surface bends by κ₁ and by κ₂. Their signs mean nothing.
  VertexVectors max_directions;
  VertexVectors min_directions;
};

/// From the shape operator that best fits how the normals turn along the edges at each vertex.
PrincipalCurvatures principal_curvatures(const Mesh& mesh);

}  // namespace facetflow
