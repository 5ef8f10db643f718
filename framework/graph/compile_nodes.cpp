#include <algorithm>

#include <fmt/core.h>

#include "facetflow/framework/builtins.h"
#include "facetflow/framework/graph/compiler.h"
#include "facetflow/framework/graph/document/bounds.h"
#include "facetflow/framework/support/text.h"

namespace facetflow::internal {
namespace {

using Kind = Expression::Kind;
using State = Scope::Node::State;

std::string suggest_type(const std::string& name, const Catalog& catalog) {
  std::vector<std::string> types = names_of(builtins());
  for (const auto& node : catalog.nodes) types.push_back(node.first);
  for (const auto& graph : catalog.graphs) types.push_back(graph.first);
  return closest(name, types) ? suggest(name, types, "types")
                              : "'facetflow nodes' lists the types; a graph file ends in .yaml";
}

/// Empty unless the value is written out.
std::string written_text(const Expression& value) {
  if (value.is(Kind::word)) return value.text;
  if (value.is(Kind::open)) return value.is_withdrawn ? "" : "?";
  if (value.is(Kind::record)) return "{…}";
  if (!value.is(Kind::list) && !value.is(Kind::entry)) return "";
  const Expression& list = value.is(Kind::entry) ? value.items.front() : value;
  if (!list.is(Kind::list)) return written_text(list);
  std::vector<std::string> items;
  for (const Expression& item : list.items) items.push_back(written_text(item));
  return value.is(Kind::entry) ? join(items, " | ") : "[" + join(items, ", ") + "]";
}

Outline outline_of(const Yaml& node, const std::map<std::string, Expression>& settings) {
  Outline outline;
  for (const Yaml& entry : node.items) {
    const auto given = settings.find(entry.key);
    if (given == settings.end()) continue;
    if (given->second.is(Kind::wire)) outline.inputs.push_back({entry.key, given->second.slot});
    if (std::string text = written_text(given->second); !text.empty())
      outline.settings.push_back(
          {entry.key, std::move(text), entry.text.starts_with('$') ? entry.text : ""});
  }
  return outline;
}

/// In `{value: min(a, b)}`, YAML ends the value at the comma.
bool is_cut_at_comma(const Yaml& entry, const Yaml& next) {
  return next.is(Yaml::Kind::null) &&
         std::ranges::count(entry.text, '(') > std::ranges::count(entry.text, ')');
}

}  // namespace

/// Returns the graph's outputs as a record, with `output` first if there is one.
Expression Compiler::compile_graph(const Document& document, const Settings& settings,
                                   Scope& scope) {
  scope.document = &document;
  for (const GraphInput& input : document.inputs) {
    scope.variables[input.name] = settings.at(input.name);
  }
  bind_params(document, settings, scope);

  open_graphs_.push_back(&document);
  compile_nodes(document.nodes, scope);
  Expression outputs{.kind = Kind::record};
  for (const GraphOutput& output : document.outputs) {
    Expression wire;
    if (output.source != nullptr)
      wire = to_wire(evaluate(*output.source, &scope), output.name, scope);
    wire.field = output.name;
    outputs.items.insert(output.name == "output" ? outputs.items.begin() : outputs.items.end(),
                         wire);
  }
  open_graphs_.pop_back();
  return outputs;
}

void Compiler::compile_nodes(const Yaml* nodes, Scope& scope) {
  const auto& entries = entries_of(nodes, "{name: {type: node_type, ...}}", diagnostics_);
  for (const Yaml& entry : entries) {
    check_name(entry, diagnostics_);
    if (scope.variables.contains(entry.key)) {
      diagnostics_.error(entry.key_where, fmt::format("the name {} is taken", in_quotes(entry.key)),
                         "a node cannot share it with an input or loop variable");
    }
    scope.nodes[entry.key].yaml = &entry;
  }
  for (const Yaml& entry : entries) compile_node(scope.nodes[entry.key], scope, entry.key_where);
}

const Expression& Compiler::compile_node(Scope::Node& node, Scope& scope,
                                         const Location& referrer) {
  if (node.state == State::compiling) {
    std::string cycle;
    for (auto link = std::ranges::find(open_nodes_, &node); link != open_nodes_.end(); ++link) {
      cycle += in_quotes((*link)->yaml->key) + " needs ";
    }
    diagnostics_.error(referrer, "these nodes form a cycle: " + cycle + in_quotes(node.yaml->key),
                       "use 'repeat' to feed a result back");
  }
  if (node.state != State::waiting) return node.outputs;
  if (++node_count_ > bounds::nodes) {
    diagnostics_.fatal(referrer, fmt::format("with its sub-graphs, a graph is limited to {} nodes",
                                             bounds::nodes));
  }
  if (open_nodes_.size() >= bounds::forward_references) {
    diagnostics_.fatal(referrer,
                       fmt::format("a chain of references to later nodes is limited to {}",
                                   bounds::forward_references),
                       "write each node after those that it reads");
  }
  node.state = State::compiling;
  open_nodes_.push_back(&node);
  node.outputs = compile_by_type(*node.yaml, scope);
  open_nodes_.pop_back();
  node.state = State::done;
  return node.outputs;
}

Expression Compiler::compile_by_type(const Yaml& yaml, Scope& scope) {
  const Yaml* type = yaml.find("type");
  if (type == nullptr || !type->is(Yaml::Kind::scalar)) {
    diagnostics_.error(yaml.key_where, fmt::format("node {} has no type", in_quotes(yaml.key)),
                       "write it like 'name: {type: node_type, ...}'");
    return {};
  }
  if (const Builtin* builtin = find_builtin(type->text)) {
    std::vector<std::string> keys = names_of(builtin->keys);
    keys.emplace_back("type");
    check_keys(yaml, keys, builtin->name, diagnostics_);
    if (builtin->name == "choose") return compile_choice(yaml, scope);
    return compile_loop(yaml, builtin->name == "map", scope);
  }
  if (const auto node = catalog_->nodes.find(type->text); node != catalog_->nodes.end()) {
    const Settings settings = read_settings(yaml, names_of(node->second.inputs), scope);
    return add_node_step(node->second, yaml.key, yaml.key_where, settings, scope, &yaml);
  }
  if (loader_.names_graph(type->text)) return compile_subgraph(yaml, *type, scope);
  diagnostics_.error(type->where, "unknown node type " + in_quotes(type->text),
                     suggest_type(type->text, *catalog_));
  return {};
}

Expression Compiler::compile_subgraph(const Yaml& yaml, const Yaml& type, Scope& scope) {
  const Document* document = loader_.load(type.text, type.where);
  if (document == nullptr) return {};
  if (auto link = std::ranges::find(open_graphs_, document); link != open_graphs_.end()) {
    std::string chain;
    for (; link != open_graphs_.end(); ++link) {
      chain += (*link)->root.where.origin->name + " includes ";
    }
    diagnostics_.error(type.where,
                       "a graph includes itself: " + chain + document->root.where.origin->name,
                       "use 'repeat' to apply it more than once");
    return {};
  }
  if (open_graphs_.size() >= bounds::graph_depth) {
    diagnostics_.fatal(type.where, fmt::format("graphs within graphs are limited to {} levels",
                                               bounds::graph_depth));
  }

  std::vector<std::string> known = names_of(document->inputs);
  for (const GraphParam& param : document->params) known.push_back(param.name);
  Settings settings = read_settings(yaml, known, scope);
  for (const GraphInput& input : document->inputs) {
    const InputSpec spec{.name = input.name, .types = {input.type}, .required = input.required};
    const auto [entry, missing] = settings.try_emplace(input.name);
    Expression& value = entry->second;
    if (missing && input.required) report_missing(spec, yaml.key, &yaml, yaml.key_where);
    if (!missing && input.type != nullptr) {
      const SlotId slot = to_operand(value, spec, scope, yaml.key).slot;
      // A wire that needs converting is converted at each of its uses.
      value = slot != no_slot ? wire_to(*scope.block, slot) : Expression();
    }
    if (!input.required && !value.is(Kind::wire)) value = {.kind = Kind::absent};
  }
  for (const GraphParam& param : document->params) {
    if (param.required() && settings.contains(param.name) &&
        settings.at(param.name).is(Kind::absent))
      settings.erase(param.name);
    if (param.required() && settings.try_emplace(param.name).second) {
      report_missing({.name = param.name, .is_param = true}, yaml.key, &yaml, yaml.key_where);
    }
  }

  Scope& inner = scopes_.emplace_back(
      Scope{.block = scope.block, .prefix = scope.prefix + yaml.key + "/", .groups = scope.groups});
  const auto outline = std::make_shared<Outline>(outline_of(yaml, settings));
  inner.groups.push_back({yaml.key, type.text, scope.prefix + yaml.key, outline});
  Expression outputs = compile_graph(*document, settings, inner);
  for (const Expression& output : outputs.items)
    outline->outputs.push_back({output.field, output.slot});
  return outputs;
}

Compiler::Settings Compiler::read_settings(const Yaml& yaml, const std::vector<std::string>& known,
                                           Scope& scope) {
  Settings settings;
  for (std::size_t i = 0; i < yaml.items.size(); ++i) {
    const Yaml& entry = yaml.items[i];
    if (entry.key == "type") continue;
    if (i + 1 < yaml.items.size() && is_cut_at_comma(entry, yaml.items[i + 1])) {
      diagnostics_.error(entry.where,
                         fmt::format("{} ends at its first comma", in_quotes(entry.key)),
                         "put it in quotes");
      settings[entry.key] = {};
      while (i + 1 < yaml.items.size() && yaml.items[i + 1].is(Yaml::Kind::null)) ++i;
      continue;
    }
    if (std::ranges::count(known, entry.key) > 0) {
      settings[entry.key] = evaluate(entry, &scope);
      continue;
    }
    if (entry.key == "expose" && scope.document == nullptr) {
      diagnostics_.error(entry.key_where, "only a node outside loops can expose its settings",
                         "declare them in 'params'");
      continue;
    }
    const bool unspaced = entry.is(Yaml::Kind::null) && entry.key.find(':') != std::string::npos;
    diagnostics_.error(
        entry.key_where,
        fmt::format("{} has no port or parameter {}", yaml.find("type")->text,
                    in_quotes(entry.key)),
        unspaced ? "put a space after the colon" : suggest(entry.key, known, "choices"));
  }
  return settings;
}

}  // namespace facetflow::internal
