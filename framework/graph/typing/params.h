#pragma once

#include "facetflow/framework/graph/typing/typing.h"

namespace facetflow::internal {

/// Gives each parameter of a graph its setting or its default, unless it is not in effect.
void define_params(Typing& typing, const ResolvedGraph& graph, const Meanings& settings);

/// Reports the steps that run, and need a parameter that is not in effect.
void report_withdrawn(const Block& block, const std::vector<bool>& runs, Diagnostics& diagnostics);

}  // namespace facetflow::internal
