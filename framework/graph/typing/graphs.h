#pragma once

#include "facetflow/framework/graph/typing/typing.h"

namespace facetflow::internal {

/// The third pass: adds the steps of a graph, with those of its sub-graphs inlined. `settings` has
/// each input. Returns the outputs as a record, with `output` first if there is one.
Meaning add_graph(Typing& typing, const ResolvedGraph& graph, const Meanings& settings,
                  const Site& site);

}  // namespace facetflow::internal
