#pragma once

#include <string>

#include "facetflow/framework/draw/diagram.h"

namespace facetflow::internal {

/// The plan's diagram in Graphviz's DOT language, with wires coloured by type, and loops and
/// sub-graphs as clusters.
std::string to_dot(const Plan& plan, const DrawOptions& options = {});

}  // namespace facetflow::internal
