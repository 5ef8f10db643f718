#include <algorithm>

#include <fmt/core.h>

#include "facetflow/framework/graph/compiler.h"
#include "facetflow/framework/support/text.h"

namespace facetflow::internal {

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
  const auto is_left_out = [&](const InputSpec& spec) {
    const auto given = settings.find(spec.name);
    if (!spec.passes_absence || given == settings.end()) return false;
    const Expression& value = given->second;
    const bool is_reference = value.is(Expression::Kind::word) && is_name(value);
    return (is_reference ? look_up(value) : value).is(Expression::Kind::absent);
  };
  if (std::ranges::any_of(type.inputs, is_left_out)) {
    Expression record{.kind = Expression::Kind::record};
    for (const OutputSpec& output : type.outputs)
      record.items.push_back(
          {.kind = Expression::Kind::absent, .where = where, .field = output.name});
    return record;
  }
  Step step = new_step(name, type.name, where, scope);
  step.node = &type;
  std::vector<Operand> named;
  bool sound = true;
  for (const InputSpec& spec : type.inputs) {
    Operand operand{.name = spec.name};
    const auto given = settings.find(spec.name);
    if (given == settings.end()) {
      if (spec.required) report_missing(spec, name, yaml, where);
      sound = sound && !spec.required;
    } else if (spec.is_map) {
      sound = add_named_operands(given->second, spec, scope, name, named) && sound;
    } else {
      operand = to_operand(given->second, spec, scope, name);
      const bool may_lack = !spec.is_param || given->second.is(Expression::Kind::absent) ||
                            given->second.is_withdrawn;
      sound = sound && (operand.slot != no_slot || (!spec.required && may_lack));
    }
    if (operand.slot == no_slot && spec.default_value) {
      operand.slot = scope.block->block->add_slot(
          {.type = spec.types.front(), .constant = spec.default_value});
    }
    step.inputs.push_back(std::move(operand));
  }
  step.inputs.insert(step.inputs.end(), named.begin(), named.end());
  const std::vector<OutputSpec> outputs =
      sound && type.check ? check_use(step, settings, *scope.block->block) : type.outputs;
  return add_step(std::move(step), outputs, scope);
}

/// False after a mistake.
bool Compiler::add_named_operands(const Expression& map, const InputSpec& spec, Scope& scope,
                                  const std::string& owner, std::vector<Operand>& operands) {
  if (!map.is(Expression::Kind::record)) {
    if (!map.is(Expression::Kind::broken) && !map.is(Expression::Kind::open)) {
      diagnostics_.error(map.where, fmt::format("{} must be a map", in_quotes(spec.name)),
                         "write it like {name: some_node}");
    }
    return false;
  }
  bool sound = true;
  for (const Expression& entry : map.items) {
    const InputSpec own{.name = entry.field, .types = spec.types, .is_map = true};
    operands.push_back(to_operand(entry, own, scope, owner));
    sound = sound && operands.back().slot != no_slot;
  }
  return sound;
}

/// Lets the node check its inputs. Returns its outputs, with the types that it has found for them.
std::vector<OutputSpec> Compiler::check_use(const Step& step, const Settings& settings,
                                            const Block& block) {
  const NodeType& node = *step.node;
  std::vector<OutputSpec> outputs = node.outputs;
  Checking use{.outputs = std::vector<const ValueType*>(outputs.size())};
  for (std::size_t i = 0; i < step.inputs.size(); ++i) {
    const Operand& input = step.inputs[i];
    const Slot slot = input.slot != no_slot ? block.slots[input.slot] : Slot();
    const bool declared = i < node.inputs.size();
    (declared ? use.inputs : use.named).push_back({input.name, slot.type, slot.constant});
    if (!declared || !node.inputs[i].is_fixed || slot.constant) continue;
    if (const Expression& value = settings.at(input.name); !value.is(Expression::Kind::open)) {
      diagnostics_.error(
          value.where, fmt::format("{} must be known before the graph runs", in_quotes(input.name)),
          "write it here, or in a parameter");
    }
    return outputs;
  }
  try {
    node.check(use);
    for (std::size_t i = 0; i < outputs.size(); ++i) {
      if (use.outputs[i] != nullptr) outputs[i].type = use.outputs[i];
    }
  } catch (const InputMistake& mistake) {
    const auto given = settings.find(node.inputs[mistake.input].name);
    Location where = given != settings.end() ? given->second.where : step.where;
    std::string message = mistake.what();
    if (mistake.offset) {
      const std::string text = to_text(use.inputs[mistake.input].constant);
      where = where.within(text, *mistake.offset);
      const auto before = std::ranges::count_if(text.substr(0, *mistake.offset), starts_character);
      if (where.begin.line == 0)
        message = fmt::format("at character {} of {}: {}", before + 1, in_quotes(text), message);
    }
    diagnostics_.error(where, message, mistake.fix);
  }
  return outputs;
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
  Expression record{.kind = Expression::Kind::record};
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
