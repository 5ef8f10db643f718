#pragma once

#include "facetflow/nodes/solid/shell.h"

namespace facetflow::internal {

/// Where a solid touches itself along an edge or at a vertex, gives each side its own and draws
/// them apart by about `gap`. No faces may cut or overlap. Returns at how many vertices it did.
std::size_t part_pinches(Shell& shell, double gap, const Precision& precision);

}  // namespace facetflow::internal
