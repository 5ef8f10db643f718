#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <string_view>
#include <variant>
#include <vector>

#include "facetflow/framework/graph/document/document.h"
#include "facetflow/framework/graph/names/scope.h"

/// A graph whose names are resolved: each node's type is found, each use of a sub-graph has a copy
/// of its own, and each word knows its symbol. It points into its documents, and so has their
/// spans.
namespace facetflow::internal {

struct ResolvedValue {
  enum class Kind : std::uint8_t {
    broken,     ///< A mistake that has been reported.
    word,       ///< Only the type of its place tells whether it means its symbol or itself.
    reference,  ///< `$name`, which always means its symbol.
    items,      ///< A list or a map.
  };

  Kind kind = Kind::broken;
  const Yaml* yaml = nullptr;
  const Scope* scope = nullptr;
  std::string_view text;           ///< Without a first `$`.
  const Symbol* symbol = nullptr;  ///< Null for a word that names nothing.
  std::vector<ResolvedValue> items;
  bool gives_name = false;  ///< Its key is a name that the author chose, as in `collect`.

  /// The two parts of "node.port".
  [[nodiscard]] std::string_view name() const { return text.substr(0, text.find('.')); }
  [[nodiscard]] std::optional<std::string> field() const {
    if (name() == text) return std::nullopt;
    return std::string(text.substr(name().size() + 1));
  }
};

/// The values of a map, in file order. Their keys are those of their `yaml`.
using ResolvedMap = std::vector<ResolvedValue>;

struct ResolvedChoice {
  ResolvedValue by;
  ResolvedMap cases;
};

struct ResolvedGraph;
struct ResolvedLoop;

struct ResolvedNode {
  const Yaml* yaml = nullptr;
  const Symbol* symbol = nullptr;
  /// Nothing after a mistake.
  std::variant<std::monostate, const NodeType*, std::unique_ptr<ResolvedGraph>, ResolvedChoice,
               std::unique_ptr<ResolvedLoop>>
      type;
  ResolvedMap settings;  ///< For a node type or a sub-graph.
  bool is_bypassed = false;
};

struct ResolvedLoop {
  Scope scope;
  bool parallel = false;
  std::optional<ResolvedValue> times;
  bool is_grid = false;
  ResolvedMap over;  ///< Or the lists of the `grid`.
  ResolvedMap start;
  std::vector<ResolvedNode> nodes;
  ResolvedMap next;  ///< One for each of `start`.
  ResolvedMap collect;
  std::optional<ResolvedValue> until;
  const Symbol* seconds = nullptr;  ///< The variable for a round's time, if it is collected.
};

struct ResolvedGraph {
  const Document* document;
  Scope scope;
  std::vector<ResolvedNode> nodes;
  std::vector<ResolvedValue> outputs;  ///< One for each of the document's.
};

}  // namespace facetflow::internal
