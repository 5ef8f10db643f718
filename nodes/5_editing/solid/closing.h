#pragma once

#include "facetflow/nodes/remesh/holes/rims.h"
#include "facetflow/nodes/solid/shell.h"

namespace facetflow::internal {

/// The rims that should be joined to others and not be filled alone: those that face each other
/// across a gap, or lie one within the other. Each of the results has several loops.
std::vector<Rim> rims_to_bridge(const Mesh& mesh, std::vector<Rim> rims);

struct Closing {
  Mesh mesh;
  std::vector<Rim> closed;
};

/// Fills each rim in the shape that suits it, and if no proper faces fit, with any.
Closing close_rims(const Mesh& mesh, const Junctions& junctions, std::vector<Rim> rims,
                   const Precision& precision, const Warn& warn);

}  // namespace facetflow::internal
