#pragma once

#include <cmath>

#include "facetflow/nodes/mesh/mesh.h"

namespace facetflow::internal {

/// By vertex: the distance along the surface to the nearest of `from`, or infinity if that is over
/// `reach`. Only what lies within reach costs time.
///
/// Straight paths are followed from face to face by unfolding them, and each edge keeps only the
/// one source that is nearest to its middle, much as in Trettner et al. 2021. On a plane that is
/// exact. CGAL's heat method would factorise the whole mesh for a feather of three edges.
Buffer<double> geodesic_distances(const Mesh& mesh, const Selection& from, double reach = INFINITY);

}  // namespace facetflow::internal
