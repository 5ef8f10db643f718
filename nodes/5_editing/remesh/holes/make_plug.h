#pragma once

#include "facetflow/nodes/remesh/holes/plug.h"
#include "facetflow/nodes/remesh/holes/rims.h"

namespace facetflow::internal {

struct FittedPlug : Plug {
  std::size_t folds = 0;  ///< Within it and along its rim.
  bool is_flat = false;
};

struct PlugOptions {
  bool is_flat = false;  ///< It takes the short way, and does not continue the surface.
  bool insists = false;  ///< Any triangles will do, if no proper ones fit.
};

/// The smoothest plug that does not fold, or else the one that folds least. It has no triangles if
/// the rim cannot be spanned.
FittedPlug make_plug(const Mesh& mesh, const Junctions& junctions, const Rim& rim,
                     const PlugOptions& options);

}  // namespace facetflow::internal
