#pragma once

#include <cstdint>
#include <map>
#include <string>
#include <string_view>
#include <vector>

#include "facetflow/framework/graph/document/location.h"

namespace facetflow::internal {

/// Something that a name can stand for. It is known by its address.
struct Symbol {
  enum class Kind : std::uint8_t {
    param,
    variable,  ///< An input or a loop variable.
    node,
  };

  Kind kind;
  std::string name;
  std::string full_name;  ///< With the enclosing loops and sub-graphs: "clean/rounds/guide".
  Location where;
};

/// The names of one use of a graph, or of the body of a loop.
class Scope {
 public:
  /// A loop's body sees the names of `outer`; a sub-graph has none.
  explicit Scope(std::string prefix, const Scope* outer = nullptr)
      : prefix_(std::move(prefix)), outer_(outer) {}

  /// False if there is such a symbol already.
  bool declare(Symbol::Kind kind, const std::string& name, const Location& where);

  /// This scope's own symbol, or null.
  [[nodiscard]] const Symbol* own(Symbol::Kind kind, std::string_view name) const;

  /// What `$name` or `name` stands for, or null. The `$` puts parameters first and nodes last, and
  /// without it that is the other way round.
  [[nodiscard]] const Symbol* find(std::string_view name, bool with_dollar) const;

  /// The names to suggest in place of an unknown one.
  [[nodiscard]] std::vector<std::string> names(bool with_dollar) const;

  /// Tells it of the body of one of its nodes, which must not move any more.
  void add_loop(const std::string& node, const Scope& body) { loops_[node] = &body; }
  /// By the names of their nodes.
  [[nodiscard]] const std::map<std::string, const Scope*>& loops() const { return loops_; }
  [[nodiscard]] const Scope* outer() const { return outer_; }

  [[nodiscard]] const std::string& prefix() const { return prefix_; }
  [[nodiscard]] bool is_loop() const { return outer_ != nullptr; }

 private:
  std::string prefix_;  ///< Of its symbols' full names.
  const Scope* outer_;
  std::map<std::pair<Symbol::Kind, std::string>, Symbol> symbols_;
  std::map<std::string, const Scope*> loops_;
};

}  // namespace facetflow::internal
