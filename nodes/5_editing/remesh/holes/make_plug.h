#pragma once

#include "facetflow/nodes/remesh/holes/plug.h"
#include "facetflow/nodes/remesh/holes/rims.h"

namespace facetflow::internal {

struct FittedPlug : Plug {
  std::size_t folds = 0;  ///< Within it and along its rim.
};

/// The smoothest plug that does not fold, or else the one that folds least. It has no triangles if
/// the rim cannot be spanned.
FittedPlug make_plug(const Mesh& mesh, const Junctions& junctions, const Rim& rim);

}  // namespace facetflow::internal
