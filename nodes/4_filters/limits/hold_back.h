#pragma once

#include "facetflow/nodes/limits/limit_parts.h"

namespace facetflow::internal {

/// Takes the places where faces newly cut or fold back towards the limits' start, smoothly, and as
/// far as it takes for none to be left. The mesh must obey the other limits, and so does the
/// result.
Mesh held_back_from_crossing(const Mesh& mesh, const Limits::Parts& limits);

}  // namespace facetflow::internal
