#pragma once

#include <map>
#include <set>
#include <string>
#include <vector>

#include "facetflow/framework/graph/plan/plan.h"

namespace facetflow::internal {

struct DrawOptions {
  std::map<std::string, std::string> notes;  ///< To show in steps, by their names.
  std::set<std::string> collapsed;           ///< The sub-graphs to show as one box each.
};

/// The plan in Graphviz's DOT language: nodes with their ports and settings, wires coloured by
/// type, and loops and sub-graphs as clusters. A step has the id "step" and its number, and a
/// sub-graph "group" and its place among subgraphs_of(plan).
std::string to_dot(const Plan& plan, const DrawOptions& options = {});

/// Their full names, each once.
std::vector<std::string> subgraphs_of(const Plan& plan);

}  // namespace facetflow::internal
