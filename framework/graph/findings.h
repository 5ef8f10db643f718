#pragma once

#include <map>

#include "facetflow/framework/graph/plan/plan.h"

namespace facetflow::internal {

/// All that checking has learnt of a graph, even of one with mistakes. It is what an editor needs.
struct Findings {
  struct Outlet {
    std::string name;
    const ValueType* type = nullptr;  ///< Null if that is not known.
    std::optional<Maker> maker;
  };

  Plan plan;  ///< Fit to run only without mistakes.
  std::vector<Diagnostic> mistakes;
  /// Of each node, by its full name. An input or a loop variable has one, without a name.
  std::map<std::string, std::vector<Outlet>> outlets;
  /// The case of each `choose` that is settled before the graph runs, by its full name.
  std::map<std::string, std::string> cases;
};

}  // namespace facetflow::internal
