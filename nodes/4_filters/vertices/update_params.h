#pragma once

#include "facetflow/framework/node.h"
#include "facetflow/nodes/vertices/oriented_update.h"

namespace facetflow::internal {

/// The parameters of every node that ends in the oriented vertex update.
struct OrientedUpdateParams {
  explicit OrientedUpdateParams(NodeDeclaration& node)
      : closeness(node.param("closeness", OrientedUpdateOptions().closeness,
                             {.help = "How strongly vertices are held near their places.",
                              .symbol = "w",
                              .min = 1e-5,
                              .max = 1e6})),
        iterations(
            node.param("iterations", OrientedUpdateOptions().iterations,
                       {.help = "Rounds of fitting the vertices to the normals.", .min = 0})) {}

  Input<double> closeness;
  Input<int> iterations;
};

/// A vertex feels a face less and less, over the width in which its hold outweighs the normals.
inline Reach reach_of_fit(double closeness, std::optional<double> size = {}) {
  if (size) return {3, 1.5 * *size, true};
  return {.rings = 0.4 / std::sqrt(closeness), .fades = true};
}

}  // namespace facetflow::internal
