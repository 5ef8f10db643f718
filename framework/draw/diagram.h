#pragma once

#include <map>
#include <optional>
#include <set>
#include <string>
#include <vector>

#include "facetflow/framework/graph/plan/plan.h"

namespace facetflow::internal {

struct DrawOptions {
  std::map<std::string, std::string> notes;  ///< To show in steps, by their names.
  std::set<std::string> collapsed;           ///< The sub-graphs to show as one box each.
  bool brief = false;  ///< Only names and wires, with every sub-graph as one box.
  std::optional<std::vector<SlotId>> wanted;  ///< What a run is for, unless it is every output.
};

/// What a drawing shows: a box for each node that would run, and the wires between them.
struct Diagram {
  struct Port {
    std::string name;
    const ValueType* type = nullptr;
  };

  struct Box {
    enum class Kind : std::uint8_t { node, graph, loop, terminal };

    Kind kind = Kind::node;
    std::string id;  ///< For the picture's element, if it has one.
    std::string title;
    std::string subtitle;
    std::vector<Group> around;  ///< Its loops and sub-graphs, outermost first.
    std::vector<Port> inputs;
    std::vector<Outline::Setting> settings;
    std::vector<Port> outputs;
  };

  struct End {
    std::size_t box = 0;
    std::size_t port = 0;
  };

  struct Wire {
    End from;
    End to;
    const ValueType* type = nullptr;
    bool leads_back = false;  ///< To the next round of a loop.
  };

  std::vector<Box> boxes;
  std::vector<Wire> wires;
  std::map<std::string, std::string> group_ids;  ///< Of the sub-graphs, by their full names.
};

/// A step has the id "step" and its number, and a sub-graph "group" and its place among
/// subgraphs_of(plan).
Diagram diagram_of(const Plan& plan, const DrawOptions& options);

/// Their full names, each once.
std::vector<std::string> subgraphs_of(const Plan& plan);

}  // namespace facetflow::internal
