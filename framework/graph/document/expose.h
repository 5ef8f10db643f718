#pragma once

#include <functional>

#include "facetflow/framework/graph/document/document.h"

namespace facetflow::internal {

/// The graph that a node's `type` names, or null.
using FindGraph = std::function<const Document*(const Yaml& type)>;

/// Makes the settings that nodes with `expose` leave open the graph's own.
void expose_settings(Document& document, const Catalog& catalog, const FindGraph& find_graph,
                     Diagnostics& diagnostics);

}  // namespace facetflow::internal
