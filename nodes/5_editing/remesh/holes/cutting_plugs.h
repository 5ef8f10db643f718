#pragma once

#include "facetflow/nodes/remesh/holes/make_plug.h"

namespace facetflow::internal {

/// By plug: whether it cuts any face of the mesh whose file ends with them.
std::vector<bool> cutting_plugs(const Mesh& filled, std::span<const FittedPlug> plugs);

}  // namespace facetflow::internal
