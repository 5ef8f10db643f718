#pragma once

#include "facetflow/nodes/scales/scale_stack.h"

namespace facetflow::internal {

/// @throws Error if a level is plainly less filtered than the one that was given before it.
void check_order_of_levels(const ScaleStack& stack);

}  // namespace facetflow::internal
