#pragma once

#include <deque>
#include <map>
#include <memory>
#include <string>
#include <vector>

#include "facetflow/framework/graph/yaml.h"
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

/// A graph file with its interface read. Its nodes are left to the compiler.
struct Document {
  std::string identity;  ///< A standard graph's name, or a file's canonical path.
  Yaml root;             ///< The members below point into it.
  std::string description;
  std::vector<GraphInput> inputs;
  std::vector<GraphParam> params;
  std::vector<GraphOutput> outputs;
  const Yaml* nodes = nullptr;
  std::deque<Yaml> exposed_defaults;  ///< The defaults of nodes' parameters, as if written here.
};

/// Finds graphs by name or path, and reads each once.
class DocumentLoader {
 public:
  DocumentLoader(const Catalog& catalog, Diagnostics& diagnostics, ParsedFiles* parsed = nullptr)
      : catalog_(&catalog), diagnostics_(&diagnostics), parsed_(parsed) {}

  /// Whether `name` is a standard graph or looks like the path of a graph file.
  [[nodiscard]] bool names_graph(const std::string& name) const;

  /// The standard graph `name`, or else the file at that path relative to the folder of `where`.
  /// Null, with the mistake reported, if there is none or it cannot be parsed.
  const Document* load(const std::string& name, const Location& where);

  /// The same for a graph that is parsed already.
  const Document* adopt(const std::string& identity, Yaml root);

 private:
  const Document* parse(const std::string& identity, std::string_view bytes, Origin origin);
  /// Makes the settings that nodes with `expose` leave open the graph's own. It is in expose.cpp.
  void expose_settings(Document& document);

  const Catalog* catalog_;
  Diagnostics* diagnostics_;
  ParsedFiles* parsed_;
  std::map<std::string, std::unique_ptr<Document>> documents_;
  std::size_t exposing_ = 0;  ///< The graphs that wait for the interface of another.
};

/// Reports a name that references could not spell.
void check_name(const Yaml& entry, Diagnostics& diagnostics);

}  // namespace facetflow::internal
