#pragma once

#include <map>
#include <string>

#include "facetflow/framework/registry.h"

namespace facetflow::internal {

/// Runs a graph as a function of `values`, its inputs and parameters by name, and computes only
/// `output`. It uses the caller's threads and no cache.
/// @throws Error with the graph's mistakes, or the nodes' failures; Cancelled.
Value call_graph(const Registry& registry, const std::string& graph,
                 std::map<std::string, Value> values, const std::string& output);

}  // namespace facetflow::internal
