#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "facetflow/framework/graph/document/yaml.h"
#include "facetflow/framework/value.h"

namespace facetflow::internal {

/// `name=value` from a command line: a file for an input or output, or YAML for a parameter.
struct Argument {
  std::string name;
  std::string value;
  std::optional<Yaml> data;  ///< A program may give this for a parameter, in place of text.
};

struct Request {
  std::string graph;  ///< A standard graph's name, or a path.
  std::vector<Argument> arguments;
  /// To check or draw a graph, inputs and required parameters may be left open.
  bool to_run = true;
  bool may_be_idle = false;  ///< Otherwise it is a mistake to run a graph for nothing.
  /// Outputs to hand back as values. Numbers and text are handed back in any case.
  std::vector<std::string> keep;
  /// Inputs and parameters that the caller has in memory. To use a cache, they need keys.
  std::map<std::string, Value> values;
  std::optional<Yaml> document;  ///< The graph itself, if no file holds it. `graph` then names it.
  ParsedFiles* parsed = nullptr;
  OpenGraph open_graph;  ///< Optional.
};

/// The place of all that a request says.
inline Location command_line() {
  static const auto origin = std::make_shared<const Origin>(
      Origin{.name = "command line", .kind = Origin::Kind::command_line});
  return {origin};
}

}  // namespace facetflow::internal
