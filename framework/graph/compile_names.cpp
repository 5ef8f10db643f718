#include <algorithm>

#include <fmt/core.h>

#include "facetflow/framework/graph/compiler.h"
#include "facetflow/framework/graph/document/bounds.h"
#include "facetflow/framework/support/text.h"

namespace facetflow::internal {
namespace {

using Kind = Expression::Kind;

/// "node.port" in its two parts.
struct Reference {
  std::string name;
  std::optional<std::string> field;

  explicit Reference(const std::string& text) : name(text.substr(0, text.find('.'))) {
    if (name.size() < text.size()) field = text.substr(name.size() + 1);
  }
};

/// The names that `scope` can refer to: with a `$`, or without.
std::vector<std::string> visible_names(const Scope& innermost_scope, bool with_dollar) {
  std::vector<std::string> names;
  for (const Scope* scope = &innermost_scope; scope != nullptr; scope = scope->outer) {
    for (const auto& variable : scope->variables) names.push_back(variable.first);
    for (std::string& name : with_dollar ? keys_of(scope->params) : keys_of(scope->nodes)) {
      names.push_back(std::move(name));
    }
  }
  return names;
}

/// How much copying `value` costs: one for each value in it, and more for long texts.
std::size_t weight_of(const Expression& value) {
  std::size_t weight = 1 + value.text.size() / sizeof(Expression);
  for (const Expression& item : value.items) weight += weight_of(item);
  return weight;
}

}  // namespace

Expression Compiler::evaluate(const Yaml& yaml, Scope* scope) {
  Expression value{.kind = Kind::word, .where = yaml.where, .text = yaml.text, .scope = scope};
  if (yaml.is(Yaml::Kind::list) || yaml.is(Yaml::Kind::map)) {
    value.kind = yaml.is(Yaml::Kind::list) ? Kind::list : Kind::record;
    for (const Yaml& item : yaml.items) {
      value.items.push_back(evaluate(item, scope));
      value.items.back().field = item.key;
    }
    return value;
  }
  if (scope != nullptr && yaml.text.starts_with('$')) {
    if (!yaml.text.starts_with("$$")) return look_up_param(yaml, *scope);
    value.text.erase(0, 1);
  }
  return copy(value, yaml.where);
}

Expression Compiler::look_up_param(const Yaml& yaml, Scope& scope) {
  const Reference reference(yaml.text.substr(1));
  for (Scope* visible = &scope; visible != nullptr; visible = visible->outer) {
    for (const Settings* names : {&visible->params, &visible->variables}) {
      const auto entry = names->find(reference.name);
      if (entry == names->end()) continue;
      visible->used_params.insert(reference.name);
      return reference.field ? select(entry->second, *reference.field, reference.name, yaml.where)
                             : copy(entry->second, yaml.where);
    }
  }
  const bool is_node = std::ranges::count(visible_names(scope, false), reference.name) > 0;
  if (is_node) {
    // Without the '$', the name of a node's text would be a text itself.
    Expression output = look_up(
        {.kind = Kind::word, .where = yaml.where, .text = yaml.text.substr(1), .scope = &scope});
    if (output.is(Kind::broken) || infer_type(output) == &type_of<std::string>()) return output;
  }
  diagnostics_.error(yaml.where, "unknown parameter " + in_quotes(yaml.text),
                     is_node ? "refer to a node without the '$'"
                             : suggest(reference.name, visible_names(scope, true), "parameters"));
  return {};
}

bool Compiler::is_name(const Expression& word) {
  const Reference reference(word.text);
  for (const Scope* scope = word.scope; scope != nullptr; scope = scope->outer) {
    if (scope->variables.contains(reference.name) || scope->nodes.contains(reference.name) ||
        scope->params.contains(reference.name)) {
      return true;
    }
  }
  return false;
}

Expression Compiler::look_up(const Expression& word) {
  const Reference reference(word.text);
  const auto found = [&](const Expression& value) {
    Expression result = reference.field
                            ? select(value, *reference.field, reference.name, word.where)
                            : copy(value, word.where);
    result.params.insert(result.params.end(), word.params.begin(), word.params.end());
    if (result.is(Kind::wire)) result.text = word.text;
    return result;
  };
  for (Scope* scope = word.scope; scope != nullptr; scope = scope->outer) {
    if (const auto entry = scope->variables.find(reference.name); entry != scope->variables.end()) {
      return found(entry->second);
    }
    const auto node = scope->nodes.find(reference.name);
    if (node == scope->nodes.end()) continue;
    node->second.used = true;
    const Expression& outputs = compile_node(node->second, *scope, word.where);
    if (reference.field || outputs.is(Kind::broken)) return found(outputs);
    if (!outputs.items.empty()) return found(outputs.items.front());
    diagnostics_.error(word.where,
                       fmt::format("node {} has no outputs", in_quotes(reference.name)));
    return {};
  }

  std::string fix = "only the graph's own nodes can supply this";
  if (word.scope != nullptr) {
    fix = is_name(word) ? fmt::format("write ${} for the parameter", word.text)
                        : suggest(reference.name, visible_names(*word.scope, false), "names here");
  }
  diagnostics_.error(word.where,
                     word.text.empty() ? "a node or input must be named here"
                                       : "unknown node or input " + in_quotes(reference.name),
                     fix);
  return {};
}

Expression Compiler::select(const Expression& value, const std::string& field,
                            const std::string& owner, const Location& where) {
  if (value.is(Kind::broken) || value.is(Kind::open)) return value;
  if (value.is(Kind::entry) || value.is(Kind::list)) {
    // The field of a list of records is the list of their fields.
    Expression column{.kind = value.kind,
                      .where = value.where,
                      .text = owner + "." + field,
                      .block = value.block};
    for (const Expression& item : value.items) {
      column.items.push_back(select(
          item, field, owner, item.is(Kind::record) ? item.where : blamed(where, item.where)));
    }
    return column;
  }
  const auto item = std::ranges::find(value.items, field, &Expression::field);
  if (item != value.items.end()) return copy(*item, where);

  std::vector<std::string> fields;
  fields.reserve(value.items.size());
  for (const Expression& other : value.items) fields.push_back(other.field);
  std::string fix = suggest(field, fields, "choices");
  if (fields.empty()) {
    fix = where.begin.line > 0 ? "remove the '.' and what follows it"
                               : fmt::format("write each entry as a map, like {{{}: 1}}", field);
  }
  diagnostics_.error(where, fmt::format("{} has no {}", in_quotes(owner), in_quotes(field)), fix);
  return {};
}

/// A literal keeps the place where it was written; a wire is blamed where it is used.
Expression Compiler::copy(const Expression& value, const Location& where) {
  value_count_ += weight_of(value);
  if (value_count_ > bounds::values) {
    diagnostics_.fatal(where, fmt::format("with its sub-graphs and parameters expanded, a graph is "
                                          "limited to {} values",
                                          bounds::values));
  }
  Expression result = value;
  if (result.is(Kind::wire) || !result.where.origin) result.where = where;
  return result;
}

}  // namespace facetflow::internal
