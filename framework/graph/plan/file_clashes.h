#pragma once

#include "facetflow/framework/graph/plan/plan.h"

namespace facetflow::internal {

/// Reports the files that two steps would write, that the entries of a `map` would write at once,
/// and that one step reads while another writes them. A step may replace a file that its own input
/// came from, and is then ordered after the reader. Only what `wanted` and the writers need counts.
void check_files(Block& top, std::span<const SlotId> wanted, Diagnostics& diagnostics);

}  // namespace facetflow::internal
