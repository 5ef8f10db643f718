#pragma once

#include "facetflow/framework/graph/request.h"
#include "facetflow/framework/graph/typing/typing.h"

namespace facetflow::internal {

/// Adds a graph to `plan` as a command: its settings are the request's, and steps around it read
/// and write the files that the request names. The plan's inputs and outputs get their slots.
void add_command(Typing& typing, const ResolvedGraph& graph, const Request& request, Plan& plan);

}  // namespace facetflow::internal
