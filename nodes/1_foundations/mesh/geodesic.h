#pragma once

#include <cmath>

#include "facetflow/nodes/mesh/mesh.h"

namespace facetflow::internal {

/// By vertex: the distance along the surface to the nearest of `from`, or infinity if that is over
/// `reach`. Only what lies within reach costs time.
///
/// A front spreads from the nearest vertex outwards, as in fast marching (Kimmel and Sethian 1998),
/// and crosses each face as a circle around its source (Novotni and Klein 2002). It is exact on a
/// plane. CGAL's heat method would factorise the whole mesh for a feather of three edges.
Buffer<double> geodesic_distances(const Mesh& mesh, const Selection& from, double reach = INFINITY);

}  // namespace facetflow::internal
