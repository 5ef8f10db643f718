#pragma once

#include "facetflow/framework/graph/plan/plan.h"

namespace facetflow::editor {

/// Names of wire types, of which any will do. Without any, every type does.
using Types = std::vector<std::string>;

inline constexpr const char* any_list = "list<any>";

/// A type of node as the editor sees it: declared in code, a graph, or part of the language.
struct Signature {
  struct Socket {
    std::string name;
    Types types;
    std::string help;
    bool required = false;
    bool is_map = false;
  };

  std::string name;
  std::string family;
  std::string summary;
  std::string details;
  std::vector<Socket> inputs;
  std::vector<internal::Terminal> params;
  std::vector<Socket> outputs;  ///< The first is what the node's bare name means.

  [[nodiscard]] const internal::Terminal* param(std::string_view key) const;
};

Signature signature_of(const internal::NodeType& type);
/// Of the graph, used as a node.
Signature signature_of(const internal::Plan& plan);
/// Null unless it is `repeat`, `map` or `choose`.
const Signature* builtin_signature(std::string_view name);

/// What a parameter takes from a wire.
Types types_of(const internal::Terminal& param);

/// Those of `params` that cannot be given beside the one of this name.
std::vector<std::string> rivals_of(const std::string& name,
                                   const std::vector<internal::Terminal>& params);

/// Whether such a value is always written out, so that a bare word in its place names no node.
bool is_textual(const Types& types);

bool is_file(const Types& types);

/// Whether a wire of one of the `given` types can go into a port for one of the `wanted`.
bool fits(const Types& given, const Types& wanted);

}  // namespace facetflow::editor
