#pragma once

#include "facetflow/nodes/mesh/mesh.h"

namespace facetflow {

/// Unit normals, pointing to the side from which the corners run counter-clockwise.
/// A face without area has the zero vector.
FaceVectors face_normals(const Mesh& mesh);

FaceScalars face_areas(const Mesh& mesh);
FacePoints face_centroids(const Mesh& mesh);

/// How much each face counts in the normal of one of its vertices.
enum class VertexWeighting : std::uint8_t { area, angle, uniform };

/// The normalised, weighted mean of `normals` over the faces around each vertex; zero where that
/// has no direction. @throws Error if the normals belong to another mesh.
VertexVectors vertex_normals(const Mesh& mesh, const FaceVectors& normals,
                             VertexWeighting weighting = VertexWeighting::area);

/// The mean of a face field around each vertex, and of a vertex field over each face's corners.
/// @throws Error if the field belongs to another mesh.
VertexScalars at_vertices(const Mesh& mesh, const FaceScalars& field);
FaceScalars at_faces(const Mesh& mesh, const VertexScalars& field);

/// The lowest and the highest coordinates.
std::pair<Point, Point> bounding_box(const Mesh& mesh);

double mean_edge_length(const Mesh& mesh);

/// The mean distance between the centroids of faces that share an edge (the papers' l_c).
double mean_centroid_distance(const Mesh& mesh);

}  // namespace facetflow
