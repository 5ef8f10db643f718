#pragma once

#include "facetflow/nodes/neighborhoods/neighborhood.h"
#include "facetflow/nodes/neighborhoods/vertex_neighborhood.h"

/// Neighbourhoods by the distance in a straight line, in the mesh's own units. Unlike the floods,
/// they reach across gaps and to other parts. They throw Error beforehand if they would not fit in
/// memory.
namespace facetflow::internal {

VertexNeighborhood vertices_within(const Mesh& mesh, double distance);

/// By their centroids.
Neighborhood faces_within(const Mesh& mesh, double distance);

}  // namespace facetflow::internal
