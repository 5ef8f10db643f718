#include <algorithm>

#include <fmt/core.h>

#include "facetflow/framework/builtins.h"
#include "facetflow/framework/graph/compiler.h"
#include "facetflow/framework/graph/limits.h"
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

}  // namespace

/// Returns the graph's outputs as a record, with `output` first if there is one.
Expression Compiler::compile_graph(const Document& document, const Settings& settings,
                                   Scope& scope) {
  for (const GraphInput& input : document.inputs) {
    scope.variables[input.name] = settings.at(input.name);
  }
  for (const GraphParam& param : document.params) {
    const auto given = settings.find(param.name);
    Expression value =
        given != settings.end() ? given->second : evaluate(*param.default_value, nullptr);
    if (given != settings.end()) complete_entries(param, value);
    value.params.push_back(&param);
    scope.params[param.name] = std::move(value);
  }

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
  if (++node_count_ > limits::nodes) {
    diagnostics_.fatal(referrer, fmt::format("with its sub-graphs, a graph is limited to {} nodes",
                                             limits::nodes));
  }
  if (open_nodes_.size() >= limits::forward_references) {
    diagnostics_.fatal(referrer,
                       fmt::format("a chain of references to later nodes is limited to {}",
                                   limits::forward_references),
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

Expression Compiler::compile_choice(const Yaml& yaml, Scope& scope) {
  const Yaml* by = yaml.find("by");
  const auto& cases = entries_of(yaml.find("cases"), "{word: some_node}", diagnostics_);
  if (by == nullptr || cases.empty()) {
    diagnostics_.error(yaml.key_where,
                       fmt::format("{} needs 'by' and 'cases'", in_quotes(yaml.key)),
                       "write it like 'by: $method, cases: {word: some_node}'");
    return {};
  }
  InputSpec spec{.name = "by", .types = {&type_of<std::string>()}, .is_param = true};
  const ValueType* common = nullptr;
  for (const Yaml& entry : cases) {
    spec.info.choices.push_back(entry.key);
    const ValueType* type = infer_type(evaluate(entry, &scope));
    if (common != nullptr && type != nullptr && type != common) {
      diagnostics_.error(entry.where, fmt::format("this case is {}, but an earlier one is {}",
                                                  type->name, common->name));
    }
    if (common == nullptr) common = type;
  }

  const Expression word = evaluate(*by, &scope);
  const SlotId slot = to_operand(word, spec, scope, yaml.key).slot;
  const Value constant = slot != no_slot ? scope.block->block->slots[slot].constant : Value();
  if (slot != no_slot && !constant && !word.is(Kind::open)) {
    diagnostics_.error(by->where, "'by' must be known before the graph runs",
                       "give it a word or a parameter");
  }
  const Yaml& chosen =
      constant ? *yaml.find("cases")->find(constant.as<std::string>()) : cases.front();
  Expression value = to_wire(evaluate(chosen, &scope), yaml.key, scope);
  value.field = "value";
  return {.kind = Kind::record, .items = {value}};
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
  if (open_graphs_.size() >= limits::graph_depth) {
    diagnostics_.fatal(type.where, fmt::format("graphs within graphs are limited to {} levels",
                                               limits::graph_depth));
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
      value = slot != no_slot ? wire_to(*scope.block, slot) : Expression();
    }
    if (!input.required && !value.is(Kind::wire)) value = {.kind = Kind::absent};
  }
  for (const GraphParam& param : document->params) {
    if (param.default_value == nullptr && settings.try_emplace(param.name).second) {
      report_missing({.name = param.name, .is_param = true}, yaml.key, &yaml, yaml.key_where);
    }
  }

  Scope& inner = scopes_.emplace_back(
      Scope{.block = scope.block, .prefix = scope.prefix + yaml.key + "/", .groups = scope.groups});
  inner.groups.push_back({.name = yaml.key, .type = type.text});
  return compile_graph(*document, settings, inner);
}

Compiler::Settings Compiler::read_settings(const Yaml& yaml, const std::vector<std::string>& known,
                                           Scope& scope) {
  Settings settings;
  for (const Yaml& entry : yaml.items) {
    if (entry.key == "type") continue;
    if (std::ranges::count(known, entry.key) > 0) {
      settings[entry.key] = evaluate(entry, &scope);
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

void Compiler::report_missing(const InputSpec& spec, const std::string& name, const Yaml* yaml,
                              const Location& where) {
  // A misspelt key has been reported already, with this name as its fix.
  if (yaml != nullptr && std::ranges::any_of(yaml->items, [&](const Yaml& entry) {
        return entry.key != "type" && closest(entry.key, {spec.name});
      })) {
    return;
  }
  const bool typed = !spec.types.empty() && spec.types.front() != nullptr;
  diagnostics_.error(where,
                     fmt::format("node {} is missing its {} '{}'", in_quotes(name),
                                 spec.is_param ? "parameter" : "input", spec.name),
                     fmt::format("add '{}: <{}>'", spec.name, typed ? spec.type_names() : "value"));
}

Expression Compiler::add_node_step(const NodeType& type, const std::string& name,
                                   const Location& where, const Settings& settings, Scope& scope,
                                   const Yaml* yaml) {
  Step step = new_step(name, type.name, where, scope);
  step.node = &type;
  for (const InputSpec& spec : type.inputs) {
    Operand operand{.name = spec.name};
    const auto given = settings.find(spec.name);
    if (given != settings.end()) {
      operand = to_operand(given->second, spec, scope, name);
    } else if (spec.required) {
      report_missing(spec, name, yaml, where);
    }
    if (operand.slot == no_slot && spec.default_value) {
      operand.slot = scope.block->block->add_slot(
          {.type = spec.types.front(), .constant = spec.default_value});
    }
    step.inputs.push_back(std::move(operand));
  }
  return add_step(std::move(step), type.outputs, scope);
}

Step Compiler::new_step(const std::string& name, std::string type, const Location& where,
                        const Scope& scope) {
  return {.id = plan_.step_count++,
          .name = scope.prefix + name,
          .local_name = name,
          .type = std::move(type),
          .where = where,
          .groups = scope.groups};
}

/// Returns the step's outputs as a record. One without a type is the result of a mistake.
Expression Compiler::add_step(Step step, const std::vector<OutputSpec>& outputs, Scope& scope) {
  Block& block = *scope.block->block;
  Expression record{.kind = Kind::record};
  for (const OutputSpec& output : outputs) {
    Expression wire;
    if (output.type != nullptr) {
      wire = wire_to(*scope.block, block.add_slot({.type = output.type}));
      step.outputs.push_back({.name = output.name, .slot = wire.slot});
    }
    wire.field = output.name;
    record.items.push_back(std::move(wire));
  }
  block.steps.push_back(std::move(step));
  return record;
}

}  // namespace facetflow::internal
