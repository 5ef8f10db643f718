#pragma once

#include "facetflow/framework/graph/document/yaml.h"
#include "facetflow/framework/registry.h"

namespace facetflow::internal {

/// Rewrites a graph that has a Wrapper's key, as if its author had written the two nodes out.
void apply_wrappers(Yaml& root, const Catalog& catalog, Diagnostics& diagnostics);

}  // namespace facetflow::internal
