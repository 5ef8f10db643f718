#pragma once

#include "facetflow/framework/graph/typing/typing.h"

namespace facetflow::internal {

/// The `outputs` of a node with `bypass: true`. Each that has the type of one of the node's wires
/// stands for the first such wire. The others count as not given, which for the first is a mistake.
Meaning bypass(Typing& typing, const ResolvedNode& node, Meaning outputs);

}  // namespace facetflow::internal
