#pragma once

#include "facetflow/framework/graph/typing/typing.h"

namespace facetflow::internal {

/// The `outputs` of a node with `bypass: true`. Each that has the type of one of the node's wires
/// stands for the first such wire. It is a mistake if the first output has none.
Meaning bypass(Typing& typing, const ResolvedNode& node, Meaning outputs);

}  // namespace facetflow::internal
