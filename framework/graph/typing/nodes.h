#pragma once

#include <string>

#include "facetflow/framework/graph/typing/typing.h"

namespace facetflow::internal {

/// Adds the step of one node. `yaml` is its entry in a graph; one that reads or writes a file of
/// the command line has only a key. Returns the outputs as a record.
Meaning add_node(Typing& typing, const NodeType& type, const Yaml& yaml, const Meanings& settings,
                 const Site& site);

/// Reports that a node or sub-graph leaves out something that it needs.
void report_missing(const InputSpec& spec, const Yaml& node, Diagnostics& diagnostics);

}  // namespace facetflow::internal
