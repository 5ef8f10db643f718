#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "facetflow/framework/graph/plan/plan.h"

/// Graphviz's HTML-like labels. Every text that goes into one is escaped here.
namespace facetflow::internal {

/// Text that Graphviz shows as it is, inside an HTML-like label.
std::string escape_label(std::string_view text);

/// A node's box: input ports above, output ports below. Ports are named i0, i1, … and o0, o1, ….
struct Box {
  struct Port {
    std::size_t index = 0;
    std::string name;
    std::string color;
    std::string type;  ///< Shown below the name unless it is empty or the same.
  };

  std::string title;
  std::string subtitle;
  std::vector<Port> inputs;
  std::vector<Outline::Setting> settings;
  std::vector<Port> outputs;
  bool is_graph = false;  ///< It stands for a whole sub-graph.
};

std::string box_label(const Box& box);

/// A bold title followed by plain words, and further lines below, for a cluster or a terminal.
std::string heading_label(std::string_view title, std::string_view words,
                          const std::vector<std::string>& lines = {});

}  // namespace facetflow::internal
