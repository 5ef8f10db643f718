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

}  // namespace facetflow::internal
