#pragma once

#include <string>
#include <vector>

#include "facetflow/framework/builtins.h"
#include "facetflow/framework/graph/plan/plan.h"

namespace facetflow::cli {

/// The documentation of one node type or graph, ready to be laid out.
struct Reference {
  struct Row {
    std::string name;
    std::string type;
    std::string default_text;
    std::string help;
    std::string exposed_by;  ///< The type that a graph has it from, if any.
  };

  struct Section {
    std::string title;
    std::vector<Row> rows;
  };

  std::string name;
  std::string summary;
  std::string details;
  std::vector<Section> sections;
};

Reference reference_of(const internal::NodeType& type);
Reference reference_of(const internal::Builtin& builtin);
Reference reference_of(const internal::Plan& plan);

/// Leaves out the rows that come from other types, and names those types instead.
Reference abridged(Reference reference);

std::string as_text(const Reference& reference);
std::string as_markdown(const Reference& reference, int heading_level);

}  // namespace facetflow::cli
