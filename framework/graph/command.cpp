#include "facetflow/framework/graph/command.h"

#include <algorithm>
#include <ranges>
#include <set>

#include <fmt/format.h>

#include "facetflow/framework/graph/typing/graphs.h"
#include "facetflow/framework/graph/typing/nodes.h"
#include "facetflow/framework/graph/typing/operands.h"
#include "facetflow/framework/support/text.h"

namespace facetflow::internal {
namespace {

using Kind = Meaning::Kind;

Meaning file_name(const std::string& text) {
  return {.kind = Kind::word, .where = command_line(), .text = text};
}

void move_to_command_line(Meaning& value) {
  value.where = command_line();
  for (Meaning& item : value.items) move_to_command_line(item);
}

void check_arguments(const Document& document, const Request& request, Diagnostics& diagnostics) {
  std::vector<std::string> known = names_of(document.inputs);
  for (const GraphOutput& output : document.outputs) known.push_back(output.name);
  for (const GraphParam& param : document.params) known.push_back(param.name);
  std::set<std::string> seen;
  std::vector<std::string> given = names_of(request.arguments);
  for (const std::string& name : keys_of(request.values)) given.push_back(name);
  for (const std::string& name : given) {
    if (std::ranges::count(known, name) == 0) {
      diagnostics.error(
          command_line(),
          fmt::format("{} has no input, output or parameter {}", request.graph, in_quotes(name)),
          suggest(name, known, "choices"));
    } else if (!seen.insert(name).second) {
      diagnostics.error(command_line(), in_quotes(name) + " is given twice");
    }
  }
}

/// What is not valid YAML may still be a file name, so it is kept as one word.
Meaning parse_argument(const Argument& argument, Environment& names) {
  Meaning value = argument.data ? names.evaluate(*argument.data) : file_name(argument.value);
  if (!argument.data) {
    Diagnostics mistakes;
    try {
      const std::optional<Yaml> yaml = parse_yaml(argument.value, command_line().origin, mistakes);
      if (yaml && !mistakes.any() && !yaml->is(Yaml::Kind::null)) value = names.evaluate(*yaml);
    } catch (const GraphError&) {
      value = file_name(argument.value);
    }
    value.verbatim = argument.value;
  }
  move_to_command_line(value);
  return value;
}

class CommandBuilder {
 public:
  CommandBuilder(Typing& typing, const Request& request, Plan& plan)
      : typing_(&typing), request_(&request), plan_(&plan), site_{.block = &plan.top} {}

  void build(const ResolvedGraph& graph) {
    site_.scope = &graph.scope;
    const Meaning outputs = add_graph(*typing_, graph, bind_settings(*graph.document), site_);
    for (Terminal& output : plan_->outputs)
      bind_output(output, *std::ranges::find(outputs.items, output.name, &Meaning::field));
  }

 private:
  void error(std::string message, std::string fix = {}) {
    typing_->diagnostics->error(command_line(), std::move(message), std::move(fix));
  }

  [[nodiscard]] const Argument* argument(const std::string& name) const {
    const auto entry = std::ranges::find(request_->arguments, name, &Argument::name);
    return entry != request_->arguments.end() && !request_->values.contains(name) ? &*entry
                                                                                  : nullptr;
  }

  /// The reader, writer or opener of a type, or null.
  [[nodiscard]] const NodeType* file_node(const ValueType& type,
                                          std::string PortType::* role) const {
    const Catalog& catalog = *typing_->catalog;
    const auto port = catalog.types.find(type.name);
    if (port == catalog.types.end() || (port->second.*role).empty()) return nullptr;
    return &catalog.nodes.at(port->second.*role);
  }

  Meanings bind_settings(const Document& document) {
    Meanings settings;
    for (const auto& [name, value] : request_->values) {
      settings[name] = wire_to(plan_->top, plan_->top.add_slot({&value.type(), value, name}));
      settings[name].where = command_line();
    }
    for (std::size_t i = 0; i < document.inputs.size(); ++i) {
      const auto [entry, is_unbound] = settings.try_emplace(document.inputs[i].name);
      const ValueType* type = document.inputs[i].type;
      if (is_unbound && type != nullptr) entry->second = bind_input(plan_->inputs[i], *type);
      if (entry->second.is(Kind::wire)) input_wires_.push_back(entry->second);
    }
    for (const GraphParam& param : document.params) {
      if (const Argument* given = argument(param.name)) {
        settings[param.name] = parse_argument(*given, typing_->names);
      } else if (param.required() && !settings.contains(param.name)) {
        settings[param.name] = {.kind = Kind::open};
        if (request_->to_run)
          error(fmt::format("the parameter '{}' is missing", param.name),
                fmt::format("add {}=VALUE", param.name));
      }
    }
    return settings;
  }

  Meaning bind_input(Terminal& input, const ValueType& type) {
    const Argument* file = argument(input.name);
    if (file == nullptr && !request_->to_run) {
      input.slot = plan_->top.add_slot({.type = &type, .label = input.name});
      return wire_to(plan_->top, input.slot);
    }
    if (file == nullptr) {
      if (!input.required) return {.kind = Kind::absent};
      error(fmt::format("the input '{}' is missing", input.name),
            fmt::format("add {}={}", input.name, is_literal(type) ? "VALUE" : "FILE"));
      return {};
    }
    if (is_literal(type)) {
      const InputSpec spec{.name = input.name, .types = {&type}};
      const Meaning value = parse_argument(*file, typing_->names);
      return wire_to(plan_->top, to_operand(*typing_, value, spec, site_, input.name).slot);
    }
    if (const NodeType* reader = file_node(type, &PortType::reader))
      return add_file_step(*reader, *file, {}).items.front();
    error(fmt::format("'{}' is of type {}, which no file holds", input.name, type.name),
          "use this graph as a node of another");
    return {};
  }

  void bind_output(Terminal& output, const Meaning& value) {
    const Argument* file = argument(output.name);
    const ValueType* type = value.wire_type();
    if (type == nullptr) {
      // Unless there is a mistake, its type depends on a parameter that is left open.
      if (value.is_withdrawn) {
        output.type = value.slot != no_slot
                          ? value.block->slots[value.slot].type->name
                          : typing_->param_uses.describe(*value.params.back()).type;
      }
      if (output.type.empty()) output.type = "any";
      if (file != nullptr && request_->to_run && !typing_->diagnostics->any())
        error(fmt::format("the output '{}' depends on a parameter that is not given or is replaced",
                          output.name));
      return;
    }
    output.type = type->name;
    output.slot = file == nullptr || request_->to_run ? value.slot : no_slot;
    output.wanted = is_literal(*type) || std::ranges::count(request_->keep, output.name) > 0;
    if (file == nullptr) return;
    if (const NodeType* writer = file_node(*type, &PortType::writer)) {
      add_writer(*writer, *file, value);
    } else {
      std::string fix;
      if (type->element != nullptr) fix = "write each entry in its loop, or take one with 'pick'";
      if (is_literal(*type)) fix = "it is printed in any case";
      error(
          fmt::format("'{}' is an output of type {}, which no file holds", output.name, type->name),
          fix);
    }
  }

  void add_writer(const NodeType& writer, const Argument& file, const Meaning& value) {
    Meanings settings{{writer.inputs.front().name, value}};
    for (const InputSpec& other : writer.inputs) {
      if (other.name == "name" && other.required) settings[other.name] = file_name(file.name);
      if (other.is_param || !other.required || other.types.size() != 1) continue;
      if (const Meaning source = source_of(value, *other.types.front()); source.is(Kind::wire))
        settings.try_emplace(other.name, source);
    }
    add_file_step(writer, file, std::move(settings));
  }

  Meaning add_file_step(const NodeType& type, const Argument& file, Meanings settings) {
    settings["path"] = file_name(file.value);
    settings["path"].argument = file.name;
    for (const InputSpec& port : type.inputs) {
      if (!port.required || settings.contains(port.name)) continue;
      if (const Meaning input = input_as(*port.types.front(), file.name); input.is(Kind::wire))
        settings[port.name] = input;
    }
    return add_node(*typing_, type, {.key = file.name, .key_where = command_line()}, settings,
                    site_);
  }

  /// The nearest wire of `type` that a value was made from. Of several into one step, an input
  /// of the graph is taken first.
  [[nodiscard]] Meaning source_of(const Meaning& value, const ValueType& type) const {
    std::set<SlotId> upstream{value.slot};
    for (const Step& step : std::views::reverse(plan_->top.steps)) {
      const auto is_upstream = [&](const Result& output) { return upstream.contains(output.slot); };
      if (std::ranges::none_of(step.outputs, is_upstream)) continue;
      std::vector<SlotId> found;
      for (const Operand& input : step.inputs) {
        upstream.insert(input.slot);
        if (input.slot != no_slot && plan_->top.slots[input.slot].type == &type)
          found.push_back(input.slot);
      }
      const auto input = std::ranges::find_first_of(input_wires_, found, {}, &Meaning::slot);
      if (input != input_wires_.end()) return *input;
      if (!found.empty()) return wire_to(*value.block, found.front());
    }
    return {};
  }

  /// The graph's first input of `type`, or else what its opener makes of another.
  Meaning input_as(const ValueType& type, const std::string& reader) {
    const auto same = std::ranges::find(input_wires_, &type, &Meaning::wire_type);
    if (same != input_wires_.end()) return *same;
    for (const Meaning& input : input_wires_) {
      const NodeType* opener = file_node(*input.wire_type(), &PortType::opener);
      if (opener == nullptr || opener->outputs.front().type != &type) continue;
      const Yaml node{.key = reader + "." + type.name, .key_where = command_line()};
      return add_node(*typing_, *opener, node, {{opener->inputs.front().name, input}}, site_)
          .items.front();
    }
    return {};
  }

  Typing* typing_;
  const Request* request_;
  Plan* plan_;
  Site site_;
  std::vector<Meaning> input_wires_;
};

}  // namespace

void add_command(Typing& typing, const ResolvedGraph& graph, const Request& request, Plan& plan) {
  check_arguments(*graph.document, request, *typing.diagnostics);
  CommandBuilder(typing, request, plan).build(graph);
}

}  // namespace facetflow::internal
