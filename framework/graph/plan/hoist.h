#pragma once

#include "facetflow/framework/graph/plan/plan.h"

namespace facetflow::internal {

/// Moves the steps that would do the same in every round of `loop` to the end of `outer`, the block
/// that the loop is about to join. They then run once, and are cached on their own. If the
/// loop may have no round they stay, and are only noted in Loop::steady.
void hoist_invariants(Step& loop, Block& outer);

}  // namespace facetflow::internal
