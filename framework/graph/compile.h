#pragma once

#include "facetflow/framework/graph/findings.h"
#include "facetflow/framework/graph/request.h"
#include "facetflow/framework/registry.h"

namespace facetflow::internal {

/// Reads and checks a graph with everything that it includes. No mesh file is touched.
/// The plan refers to `registry`, which must outlive it.
/// @throws GraphError with every mistake.
Plan compile(const Registry& registry, const Request& request);

/// The same, but the mistakes are part of the result.
Findings examine(const Registry& registry, const Request& request);

/// Only what the graph declares, without a look at its nodes: a plan with no steps, in which the
/// inputs alone have types. @throws GraphError
Plan interface_of(const Registry& registry, const Request& request);

}  // namespace facetflow::internal
