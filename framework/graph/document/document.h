#pragma once

#include <deque>
#include <string>
#include <vector>

#include "facetflow/framework/graph/document/yaml.h"
#include "facetflow/framework/registry.h"

namespace facetflow::internal {

/// The version of the graph format that this release reads.
inline constexpr int graph_format_version = 1;

struct GraphInput {
  std::string name;
  Location where;
  const ValueType* type = nullptr;  ///< Null after a mistake.
  bool required = true;
  std::string help;
  std::string exposed_by;  ///< The type of the node that it comes from, unless it is declared.
};

struct GraphParam {
  std::string name;
  Location where;
  const Yaml* default_value = nullptr;  ///< Null if it has none.
  ParamInfo info;
  bool optional = false;   ///< Without a default, it may still be left out.
  std::string exposed_by;  ///< As for an input.
  /// The parameters in whose place it may be given. With any, it is optional.
  std::vector<std::string> replaces;

  [[nodiscard]] bool required() const { return default_value == nullptr && !optional; }
};

struct GraphOutput {
  std::string name;
  const Yaml* source = nullptr;
  std::string help;
};

/// A graph file with its interface read. Its nodes are left to the later passes.
struct Document {
  std::string identity;  ///< A standard graph's name, or a file's canonical path.
  Yaml root;             ///< The members below point into it.
  std::string description;
  std::vector<GraphInput> inputs;
  std::vector<GraphParam> params;
  std::vector<GraphOutput> outputs;
  std::deque<Yaml> exposed_defaults;  ///< The defaults of nodes' parameters, as if written here.
};

/// Fills in a document from its `root`. False if nothing more can be learnt from it.
bool read_interface(Document& document, const Catalog& catalog, Diagnostics& diagnostics);

/// Reports a key that references could not spell, and with `fix` one that is not free.
void check_name(const Yaml& entry, bool is_free, std::string_view fix, Diagnostics& diagnostics);

/// These end the checking of a graph that has passed its bounds. `depth` counts those around it.
void check_graph_depth(std::size_t depth, const Location& where, Diagnostics& diagnostics);
void check_value_count(std::size_t count, const Location& where, Diagnostics& diagnostics);

}  // namespace facetflow::internal
