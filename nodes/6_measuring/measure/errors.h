#pragma once

#include "facetflow/framework/error.h"
#include "facetflow/nodes/mesh/mesh.h"

/// The error measures of Zhang 2015, Section 4.2 and Eq. 12.
namespace facetflow {

/// The normals of `reference`, as a field of `mesh`. If the two files have the same faces in the
/// same order, those correspond. Otherwise each face takes the normal of the reference's nearest
/// point, and `warn` is told so. @throws Error if the reference has no area.
FaceVectors reference_normals(const Mesh& mesh, const Mesh& reference, const Warn& warn = {});

/// The angle in degrees between two normals of each face. Their mean is δ.
/// A face that has collapsed has the worst angle, 180. One without a normal in the reference has 0.
/// @throws Error if a field belongs to another mesh.
FaceScalars normal_errors(const Mesh& mesh, const FaceVectors& normals,
                          const FaceVectors& reference);

/// θ of Eq. 12, in degrees: by how much the angle between the normals on either side of each edge
/// differs from that in the reference. It is 0 on borders, and 180 beside a face that has
/// collapsed.
/// @throws Error if a field belongs to another mesh.
EdgeScalars edge_errors(const Mesh& mesh, const FaceVectors& normals, const FaceVectors& reference);

/// The distance from each vertex to the nearest point of the reference's surface. Their mean is
/// D_mean, and their maximum D_max.
VertexScalars surface_distances(const Mesh& mesh, const Mesh& reference);

/// How far each vertex is from its counterpart in `reference`. With `align`, the mesh is first
/// shifted so that the means of their vertices meet, which makes the sum of the squares least
/// (Zhang 2019, Fig. 5). @throws Error unless the two files have the same faces in the same order.
VertexScalars vertex_deviations(const Mesh& mesh, const Mesh& reference, bool align = true);

/// The spatial part of the STED error (Váša and Skala 2011), by vertex: the standard deviation of
/// the relative change in length of the edges that touch its one-ring, weighted by their true
/// lengths. If the two meshes have different faces, each vertex's nearest point stands for its true
/// place.
VertexScalars edge_length_deviations(const Mesh& mesh, const Mesh& reference);

}  // namespace facetflow
