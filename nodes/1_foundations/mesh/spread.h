#pragma once

#include <span>

#include "facetflow/nodes/mesh/mesh.h"
#include "facetflow/nodes/numerics/random.h"

namespace facetflow::internal {

struct PointOnFace {
  Point point;
  Index face;
};

/// Any point of the face is as likely as another.
Point random_point_on(const Mesh& mesh, Index face, Random& random);

/// One random point from each of `count` stretches of equal weight, in the order of the faces. With
/// the faces' areas for `weights`, they lie evenly.
Buffer<PointOnFace> spread_over(const Mesh& mesh, std::span<const double> weights,
                                std::size_t count);

}  // namespace facetflow::internal
