#include <algorithm>
#include <ranges>
#include <set>

#include <fmt/core.h>

#include "facetflow/framework/graph/compiler.h"
#include "facetflow/framework/graph/plan/file_clashes.h"
#include "facetflow/framework/support/text.h"

namespace facetflow::internal {
namespace {

using Kind = Expression::Kind;

Location command_line() {
  static const auto origin = std::make_shared<const Origin>(
      Origin{.name = "command line", .kind = Origin::Kind::command_line});
  return {origin};
}

Expression file_name(const std::string& text) {
  return {.kind = Kind::word, .where = command_line(), .text = text};
}

void move_to_command_line(Expression& value) {
  value.where = command_line();
  for (Expression& item : value.items) move_to_command_line(item);
}

std::string flow_text(const Yaml& yaml) {
  if (yaml.is(Yaml::Kind::scalar) || yaml.is(Yaml::Kind::null)) return yaml.text;
  std::vector<std::string> items;
  items.reserve(yaml.items.size());
  for (const Yaml& item : yaml.items) {
    items.push_back((yaml.is(Yaml::Kind::map) ? item.key + ": " : "") + flow_text(item));
  }
  return yaml.is(Yaml::Kind::map) ? "{" + join(items, ", ") + "}" : "[" + join(items, ", ") + "]";
}

Terminal terminal_of(const GraphInput& input) {
  return {.name = input.name,
          .type = input.type->name,
          .info = {.help = input.help},
          .required = input.required,
          .exposed_by = input.exposed_by};
}

/// A graph's own words and limits, completed from those of the node that it hands the value to.
ParamInfo completed(ParamInfo own, const ParamInfo& node) {
  if (own.help.empty()) own.help = node.help;
  if (own.choices.empty()) own.choices = node.choices;
  if (!own.min) {
    own.min = node.min;
    own.above = node.above;
  }
  if (!own.max) own.max = node.max;
  own.symbol = node.symbol;
  own.unit = node.unit;
  own.length = node.length;
  own.extensions = node.extensions;
  return own;
}

}  // namespace

Plan compile(const Registry& registry, const Request& request) {
  return Compiler(registry.catalog(), request.parsed).compile(request);
}

Plan interface_of(const Registry& registry, const Request& request) {
  return Compiler(registry.catalog(), request.parsed).interface_of(request);
}

const Document& Compiler::open(const Request& request) {
  const Document* document = request.document ? loader_.adopt("", *request.document)
                                              : loader_.load(request.graph, command_line());
  if (document == nullptr) diagnostics_.throw_if_any();
  plan_.catalog = catalog_;
  plan_.name = request.graph;
  plan_.identity = document->identity;
  plan_.description = document->description;
  return *document;
}

Plan Compiler::interface_of(const Request& request) {
  const Document& document = open(request);
  diagnostics_.throw_if_any();
  for (const GraphInput& input : document.inputs) plan_.inputs.push_back(terminal_of(input));
  describe_params(document);
  for (const GraphOutput& output : document.outputs) plan_.outputs.push_back({.name = output.name});
  return std::move(plan_);
}

Plan Compiler::compile(const Request& request) {
  const Document& document = open(request);
  Scope& scope = scopes_.emplace_back(
      Scope{.block = &blocks_.emplace_back(BlockBuilder{.block = &plan_.top})});

  check_arguments(document, request);
  const auto argument = [&](const std::string& name) {
    const auto entry = std::ranges::find(request.arguments, name, &Argument::name);
    return entry != request.arguments.end() && !request.values.contains(name) ? &*entry : nullptr;
  };
  Settings settings;
  for (const auto& [name, value] : request.values) {
    settings[name] = wire_to(*scope.block, plan_.top.add_slot({&value.type(), value, name}));
    settings[name].where = command_line();
  }
  for (const GraphInput& input : document.inputs) {
    if (!settings.contains(input.name))
      settings[input.name] = bind_input(input, argument(input.name), request.to_run, scope);
    if (settings[input.name].is(Kind::wire)) input_wires_.push_back(settings[input.name]);
  }
  for (const GraphParam& param : document.params) {
    if (const Argument* given = argument(param.name)) {
      settings[param.name] = parse_argument(*given);
    } else if (param.required() && !settings.contains(param.name)) {
      settings[param.name] = {.kind = Kind::open};
      if (request.to_run) {
        diagnostics_.error(command_line(), fmt::format("the parameter '{}' is missing", param.name),
                           fmt::format("add {}=VALUE", param.name));
      }
    }
  }

  const Expression outputs = compile_graph(document, settings, scope);
  for (const GraphOutput& output : document.outputs) {
    bind_output(output, *std::ranges::find(outputs.items, output.name, &Expression::field),
                argument(output.name), request, scope);
  }
  std::vector<SlotId> wanted;
  std::vector<SlotId> results;
  for (const Terminal& output : plan_.outputs) {
    results.push_back(output.slot);
    if (output.wanted || !request.to_run) wanted.push_back(output.slot);
  }
  check_files(plan_.top, wanted, diagnostics_);
  if (request.to_run) report_withdrawn(plan_.top, steps_to_run(plan_.top, wanted));
  diagnostics_.throw_if_any();
  if (request.to_run && std::ranges::none_of(plan_.outputs, &Terminal::wanted) &&
      std::ranges::none_of(plan_.top.steps, &Step::writes_files)) {
    diagnostics_.fatal(command_line(), "there is nothing to do",
                       plan_.outputs.empty()
                           ? "give the graph outputs, or a node that writes a file"
                           : fmt::format("add {}=FILE", plan_.outputs[0].name));
  }
  mark_superseded(plan_.top, results);
  describe_params(document);
  if (!request.to_run) warn_of_unused();
  return std::move(plan_);
}

void Compiler::check_arguments(const Document& document, const Request& request) {
  std::vector<std::string> known = names_of(document.inputs);
  for (const GraphOutput& output : document.outputs) known.push_back(output.name);
  for (const GraphParam& param : document.params) known.push_back(param.name);
  std::set<std::string> seen;
  std::vector<std::string> given = names_of(request.arguments);
  for (const std::string& name : keys_of(request.values)) given.push_back(name);
  for (const std::string& name : given) {
    if (std::ranges::count(known, name) == 0) {
      diagnostics_.error(
          command_line(),
          fmt::format("{} has no input, output or parameter {}", request.graph, in_quotes(name)),
          suggest(name, known, "choices"));
    } else if (!seen.insert(name).second) {
      diagnostics_.error(command_line(), in_quotes(name) + " is given twice");
    }
  }
}

/// What is not valid YAML may still be a file name, so it is kept as one word.
Expression Compiler::parse_argument(const Argument& argument) {
  if (argument.data) {
    Expression value = evaluate(*argument.data, nullptr);
    move_to_command_line(value);
    return value;
  }
  const std::string& text = argument.value;
  Expression value = file_name(text);
  Diagnostics mistakes;
  try {
    const std::optional<Yaml> yaml = parse_yaml(text, command_line().origin, mistakes);
    mistakes.throw_if_any();
    if (yaml && !yaml->is(Yaml::Kind::null)) value = evaluate(*yaml, nullptr);
  } catch (const GraphError&) {
    value = file_name(text);
  }
  move_to_command_line(value);
  value.verbatim = text;
  return value;
}

Expression Compiler::bind_input(const GraphInput& input, const Argument* file, bool to_run,
                                Scope& scope) {
  if (input.type == nullptr) return {};
  Terminal& terminal = plan_.inputs.emplace_back(terminal_of(input));
  if (file == nullptr && !to_run) {
    terminal.slot = plan_.top.add_slot({.type = input.type, .label = input.name});
    return wire_to(*scope.block, terminal.slot);
  }
  if (file == nullptr) {
    if (!input.required) return {.kind = Kind::absent};
    diagnostics_.error(
        command_line(), fmt::format("the input '{}' is missing", input.name),
        fmt::format("add {}={}", input.name, is_literal(*input.type) ? "VALUE" : "FILE"));
    return {};
  }
  if (is_literal(*input.type)) {
    const InputSpec spec{.name = input.name, .types = {input.type}};
    const SlotId slot = to_operand(parse_argument(*file), spec, scope, input.name).slot;
    return slot != no_slot ? wire_to(*scope.block, slot) : Expression();
  }
  const auto port = catalog_->types.find(input.type->name);
  if (port == catalog_->types.end() || port->second.reader.empty()) {
    diagnostics_.error(
        command_line(),
        fmt::format("'{}' is of type {}, which no file holds", input.name, input.type->name),
        "use this graph as a node of another");
    return {};
  }
  return add_file_step(catalog_->nodes.at(port->second.reader), input.name,
                       {{"path", file_name(file->value)}}, scope)
      .items.front();
}

void Compiler::bind_output(const GraphOutput& output, const Expression& value, const Argument* file,
                           const Request& request, Scope& scope) {
  if (!value.is(Kind::wire)) {
    // Unless there is a mistake, its type depends on a parameter that is left open.
    const std::string known = value.is_withdrawn ? param_uses_[value.params.back()].type : "";
    plan_.outputs.push_back({.name = output.name,
                             .type = known.empty() ? "any" : known,
                             .info = {.help = output.help}});
    if (file != nullptr && request.to_run && !diagnostics_.any()) {
      diagnostics_.error(
          command_line(),
          fmt::format("the output '{}' depends on a parameter that is not given or is replaced",
                      output.name));
    }
    return;
  }
  const ValueType& type = *infer_type(value);
  plan_.outputs.push_back(
      {.name = output.name,
       .type = type.name,
       .info = {.help = output.help},
       .slot = file == nullptr || request.to_run ? value.slot : no_slot,
       .wanted = is_literal(type) || std::ranges::count(request.keep, output.name) > 0});
  if (file == nullptr) return;
  const auto port = catalog_->types.find(type.name);
  if (port == catalog_->types.end() || port->second.writer.empty()) {
    diagnostics_.error(
        command_line(),
        fmt::format("'{}' is an output of type {}, which no file holds", output.name, type.name),
        is_literal(type) ? "it is printed in any case" : "");
    return;
  }
  const NodeType& writer = catalog_->nodes.at(port->second.writer);
  Settings settings{{writer.inputs.front().name, value}, {"path", file_name(file->value)}};
  for (const InputSpec& other : writer.inputs) {
    if (other.name == "name" && other.required) settings[other.name] = file_name(output.name);
    if (other.is_param || !other.required || other.types.size() != 1) continue;
    if (const Expression source = source_of(value, *other.types.front()); source.is(Kind::wire))
      settings.try_emplace(other.name, source);
  }
  add_file_step(writer, output.name, std::move(settings), scope);
}

/// The nearest wire of `type` that a value was made from. Of several into one step, an input
/// of the graph is taken first.
Expression Compiler::source_of(const Expression& value, const ValueType& type) {
  std::set<SlotId> upstream{value.slot};
  for (const Step& step : std::views::reverse(plan_.top.steps)) {
    const auto is_upstream = [&](const Result& output) { return upstream.contains(output.slot); };
    if (std::ranges::none_of(step.outputs, is_upstream)) continue;
    std::vector<SlotId> found;
    for (const Operand& input : step.inputs) {
      upstream.insert(input.slot);
      if (input.slot != no_slot && plan_.top.slots[input.slot].type == &type)
        found.push_back(input.slot);
    }
    const auto input = std::ranges::find_first_of(input_wires_, found, {}, &Expression::slot);
    if (input != input_wires_.end()) return *input;
    if (!found.empty()) return wire_to(*value.block, found.front());
  }
  return {};
}

/// The graph's first input of `type`, or else what its opener makes of another.
Expression Compiler::input_as(const ValueType& type, const std::string& reader, Scope& scope) {
  for (const Expression& input : input_wires_) {
    if (infer_type(input) == &type) return input;
  }
  for (const Expression& input : input_wires_) {
    const auto port = catalog_->types.find(infer_type(input)->name);
    if (port == catalog_->types.end() || port->second.opener.empty()) continue;
    const NodeType& opener = catalog_->nodes.at(port->second.opener);
    if (opener.outputs.front().type != &type) continue;
    return add_node_step(opener, reader + "." + type.name, command_line(),
                         {{opener.inputs.front().name, input}}, scope)
        .items.front();
  }
  return {};
}

Expression Compiler::add_file_step(const NodeType& type, const std::string& name, Settings settings,
                                   Scope& scope) {
  settings.at("path").argument = name;
  for (const InputSpec& port : type.inputs) {
    if (!port.required || settings.contains(port.name)) continue;
    if (const Expression input = input_as(*port.types.front(), name, scope); input.is(Kind::wire))
      settings[port.name] = input;
  }
  return add_node_step(type, name, command_line(), settings, scope);
}

void Compiler::describe_params(const Document& document) {
  for (const GraphParam& param : document.params) {
    const Terminal& use = param_uses_[&param];
    const bool has_default = param.default_value != nullptr;
    const bool is_list = has_default && param.default_value->is(Yaml::Kind::list);
    plan_.params.push_back({.name = param.name,
                            .type = use.type.empty() && is_list ? "list" : use.type,
                            .info = completed(param.info, use.info),
                            .default_text = has_default ? flow_text(*param.default_value) : "",
                            .required = param.required(),
                            .keys = use.keys,
                            .exposed_by = param.exposed_by,
                            .replaces = param.replaces});
  }
}

}  // namespace facetflow::internal
