#include "facetflow/framework/graph/names/hints.h"

#include <algorithm>

#include <fmt/format.h>

#include "facetflow/framework/builtins.h"
#include "facetflow/framework/support/text.h"

namespace facetflow::internal {
namespace {

/// The loop near `scope` that has a node of this name.
std::optional<std::string> loop_with(const Scope& scope, std::string_view name) {
  for (const Scope* around = &scope; around != nullptr; around = around->outer()) {
    for (const auto& [node, body] : around->loops()) {
      if (body->own(Symbol::Kind::node, name) != nullptr) return node;
    }
  }
  return std::nullopt;
}

}  // namespace

bool is_expression(std::string_view word) {
  const bool may_be_path =
      word.find(' ') == std::string_view::npos && word.find_first_of("0123456789$") != 0;
  return word.find_first_of(may_be_path ? "+*(<>" : "+*(<>/") != std::string_view::npos;
}

std::string hint_for_name(const ResolvedValue& value, const Catalog& catalog,
                          const ValueType* wanted) {
  const bool has_dollar = value.kind == ResolvedValue::Kind::reference;
  const Scope& scope = *value.scope;
  const std::string name = printable(value.name());
  const std::string key = printable(value.yaml->key);
  if (value.symbol != nullptr)
    return fmt::format("write ${} for the parameter", printable(value.text));
  if (is_expression(value.text)) {
    return "only a compute node works out an expression, and its 'with' names what goes in: write "
           "it like {type: compute, with: {a: some_node, b: $some_parameter}, value: a * b}";
  }
  if (name == "seconds" && scope.is_loop())
    return "a round's time is known only to its loop's 'collect'";
  if (has_dollar) return suggest(name, scope.names(true), "parameters");
  if (value.gives_name && scope.find(key, false) != nullptr && !closest(name, scope.names(false)))
    return fmt::format("the new name goes first, so write '{}: {}'", name.empty() ? key : name,
                       key);
  if (std::string fix = suggest_space(value.yaml->key); name.empty() && !fix.empty()) return fix;
  if (name.empty() && value.gives_name)
    return scope.find(key, false) != nullptr ? fmt::format("write '{0}: {0}'", key) : "";
  if (const auto loop = loop_with(scope, name)) {
    return fmt::format(
        "it is inside the loop {0}; add '{1}: {1}' to that loop's 'collect', and write {2}.{1}",
        in_quotes(*loop), name, printable(*loop));
  }
  if (catalog.nodes.contains(name) || catalog.graphs.contains(name))
    return fmt::format("that is a type; add a node like '{0}: {{type: {0}, ...}}'", name);
  const auto port = wanted != nullptr ? catalog.types.find(wanted->name) : catalog.types.end();
  if (port != catalog.types.end() && !closest(name, scope.names(false))) {
    if (value.field() && !port->second.reader.empty()) {
      return fmt::format("to read a file, add a node like {{type: {}, path: {}}} and name that",
                         port->second.reader, printable(value.text));
    }
    if (name == "input")
      return fmt::format("add 'inputs: {{input: {}}}' to the graph", wanted->name);
  }
  return suggest(name, scope.names(false), "names here");
}

std::string hint_for_loop_output(const ResolvedValue& value) {
  for (const Scope* scope = value.scope; scope != nullptr; scope = scope->outer()) {
    if (scope->own(Symbol::Kind::node, value.name()) != value.symbol) continue;
    const auto loop = scope->loops().find(std::string(value.name()));
    if (loop == scope->loops().end()) break;
    const std::string output = printable(value.field().value_or("results"));
    return fmt::format(
        "a loop gives only what it carries or collects, so add '{}: {}' to its 'collect'", output,
        loop->second->own(Symbol::Kind::node, output) != nullptr ? output : "some_node");
  }
  return "";
}

std::string hint_for_typeless(const Yaml& entry, const Yaml* earlier, const Scope& scope) {
  const int column = entry.key_where.begin.column;
  const auto is_unspaced = [](const Yaml& item) { return item.key.starts_with("type:"); };
  if (std::ranges::any_of(entry.items, is_unspaced)) return "put a space after 'type:'";
  const std::vector<std::string> outer_keys =
      scope.is_loop() ? names_of(find_builtin("repeat")->keys)
                      : std::vector<std::string>{"inputs", "params", "outputs", "moves"};
  if (column > 0 && (std::ranges::count(outer_keys, entry.key) > 0 || entry.key == "grid"))
    return "it belongs beside 'nodes', so indent it only as far as that";
  if (column > 0 && entry.is(Yaml::Kind::null))
    return "put 'type: node_type' under it, and indent that and its settings further";
  if (column > 0 && earlier != nullptr && !earlier->items.empty() && !entry.is(Yaml::Kind::map) &&
      earlier->items.front().key_where.begin.line > earlier->key_where.begin.line) {
    return fmt::format("if it is a setting of {}, indent it by {}", in_quotes(earlier->key),
                       earlier->items.front().key_where.begin.column - 1);
  }
  return "write it like 'name: {type: node_type, ...}'";
}

}  // namespace facetflow::internal
