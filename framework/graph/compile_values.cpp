#include <algorithm>

#include <fmt/core.h>

#include "facetflow/framework/graph/compiler.h"
#include "facetflow/framework/graph/literal.h"
#include "facetflow/framework/support/text.h"

namespace facetflow::internal {
namespace {

using Kind = Expression::Kind;

/// A value is called by the name that its author gave it: the outermost parameter's.
std::string subject_of(const Expression& value, const InputSpec& spec) {
  if (!value.params.empty()) return in_quotes(value.params.front()->name);
  return in_quotes(value.argument.empty() ? spec.name : value.argument);
}

std::vector<Limit> limits_on(const Expression& value, const InputSpec& spec) {
  std::vector<Limit> limits;
  limits.reserve(value.params.size() + 1);
  for (const GraphParam* param : value.params) limits.push_back({param->name, param->info});
  limits.push_back({spec.name, spec.info});
  return limits;
}

Expression with_params_of(const Expression& whole, Expression part) {
  part.params.insert(part.params.end(), whole.params.begin(), whole.params.end());
  return part;
}

/// Names the node types that would make a `wanted` out of a `given`, for a wire of the wrong type.
std::string suggest_converter(const Catalog& catalog, const ValueType& given,
                              const ValueType& wanted) {
  if (given.element == &wanted) return "use 'map' or 'repeat' to take one entry at a time";
  std::vector<std::string> names;
  for (const auto& [name, type] : catalog.nodes) {
    const auto required = std::ranges::count_if(type.inputs, &InputSpec::required);
    if (required == 1 && type.inputs.front().types.front() == &given && !type.outputs.empty() &&
        type.outputs.front().type == &wanted) {
      names.push_back(name);
    }
  }
  return names.empty() ? ""
                       : fmt::format("put a node such as {} between them", join(names, " or "));
}

}  // namespace

Operand Compiler::to_operand(const Expression& value, const InputSpec& spec, Scope& scope,
                             const std::string& owner) {
  if (value.is(Kind::word) && spec.types.size() > 1)
    return to_operand(look_up(value), spec, scope, owner);
  if (value.is(Kind::absent) && spec.required) {
    diagnostics_.error(value.where,
                       fmt::format("{} needs {}, but an optional input that was not given feeds it",
                                   in_quotes(owner), in_quotes(spec.name)));
  }
  const ValueType* type = spec.types.front();
  if (spec.types.size() > 1 && !value.is(Kind::absent)) {
    const auto given = std::ranges::find(spec.types, infer_type(value));
    if (given != spec.types.end()) type = *given;
  }
  Operand operand = coerce(value, {.spec = &spec, .type = type, .scope = &scope, .owner = owner});
  operand.name = spec.name;
  return operand;
}

/// For places that take any type: outputs, and a loop's `start` and `collect`.
Expression Compiler::to_wire(const Expression& value, const std::string& name, Scope& scope) {
  const ValueType* type = infer_type(value);
  if (type == nullptr) return {};
  // Here a name stands for its value even if that is text.
  if (type == &type_of<std::string>() && value.is(Kind::word) && value.scope != nullptr)
    return to_wire(look_up(value), name, scope);
  const InputSpec spec{.name = name, .types = {type}};
  const SlotId slot = to_operand(value, spec, scope, name).slot;
  return slot != no_slot ? wire_to(*scope.block, slot) : Expression();
}

const ValueType* Compiler::infer_type(const Expression& value) {
  switch (value.kind) {
    case Kind::wire:
      return value.block->block->slots[value.slot].type;
    case Kind::word:
      if (parse_number(value.text) || has_decimal_comma(value.text)) return &type_of<double>();
      return value.scope != nullptr ? infer_type(look_up(value)) : &type_of<std::string>();
    case Kind::list: {
      const ValueType* item = value.items.empty() ? &type_of<double>() : infer_type(value.items[0]);
      return item != nullptr ? &list_of(*item) : nullptr;
    }
    case Kind::entry: {
      const ValueType* list = infer_type(value.items.front());
      return list != nullptr ? list->element : nullptr;
    }
    case Kind::record:
      diagnostics_.error(value.where, "a map cannot be used as one value",
                         "pick one of its keys, as in $settings.radius");
      return nullptr;
    case Kind::absent:
      diagnostics_.error(value.where, "an optional input that was not given is needed here");
      return nullptr;
    default:
      return nullptr;
  }
}

Operand Compiler::coerce(const Expression& value, const Use& use) {
  for (const GraphParam* param : value.params) {
    param_uses_.try_emplace(param, ParamUse{use.type->name, use.spec->info});
  }
  const bool is_file = use.type == &type_of<InputFile>() || use.type == &type_of<OutputFile>();
  if (value.verbatim &&
      (is_file || (use.type == &type_of<std::string>() && !value.is(Kind::word)))) {
    Expression word = value;
    word.text = *value.verbatim;
    return coerce_word(word, use);
  }
  if (value.is(Kind::word)) return coerce_word(value, use);
  if (value.is(Kind::wire)) return coerce_wire(value, use);
  if (value.is(Kind::entry)) return coerce_entry(value, use);
  if (value.is(Kind::list) && use.type->element != nullptr) return coerce_list(value, use);
  if (value.is(Kind::open)) {
    return {.slot = use.scope->block->block->add_slot(
                {.type = use.type, .label = "$" + value.params.front()->name})};
  }
  if (value.is(Kind::list) || value.is(Kind::record)) {
    diagnostics_.error(
        value.where, fmt::format("{} must be {}, but is a {}", subject_of(value, *use.spec),
                                 describe_type(*use.type), value.is(Kind::list) ? "list" : "map"));
  }
  return {};
}

Operand Compiler::coerce_word(const Expression& word, const Use& use) {
  // Text and file names are always literal, so that naming a node cannot change their meaning.
  const bool is_text = use.type == &type_of<std::string>() || use.type == &type_of<InputFile>() ||
                       use.type == &type_of<OutputFile>();
  if (!is_literal(*use.type) || (!is_text && !parse_number(word.text) && is_name(word))) {
    const Expression target = look_up(word);
    if (target.is(Kind::absent) && use.spec->required) {
      return to_operand(target, *use.spec, *use.scope, use.owner);
    }
    return coerce(target, use);
  }
  Value constant =
      parse_literal(word.text, *use.type, word.where, subject_of(word, *use.spec), diagnostics_);
  return constant ? add_constant(std::move(constant), word, use) : Operand();
}

Operand Compiler::coerce_list(const Expression& list, const Use& use) {
  Use item_use = use;
  item_use.type = use.type->element;
  --item_use.loops;
  const Block& block = *use.scope->block->block;
  std::vector<Operand> operands;
  Value::List constants;
  for (const Expression& item : list.items) {
    Operand& operand = operands.emplace_back(coerce(with_params_of(list, item), item_use));
    operand.name = std::to_string(operands.size());
    if (operand.slot != no_slot && block.slots[operand.slot].constant && !operand.as_number) {
      constants.push_back(block.slots[operand.slot].constant);
    }
  }
  if (std::ranges::count(operands, no_slot, &Operand::slot) > 0) return {};

  if (constants.size() == operands.size()) {
    return add_constant(Value::list(*item_use.type, std::move(constants)), list, use);
  }
  Step step = new_step(use.owner + "." + use.spec->name, "list", list.where, *use.scope);
  step.inputs = std::move(operands);
  Expression packed = add_step(std::move(step), {{"list", use.type}}, *use.scope).items.front();
  packed.params = list.params;
  return coerce_wire(packed, use);
}

Operand Compiler::coerce_entry(const Expression& entry, const Use& use) {
  const Use list_use{.spec = use.spec,
                     .type = &list_of(*use.type),
                     .scope = entry.block->outside,
                     .owner = entry.block->step->local_name,
                     .loops = std::max(use.loops, 0) + 1};
  Operand list = coerce(entry.items.front(), list_use);
  if (list.slot == no_slot) return {};
  list.name = entry.text;
  list.limits.clear();
  const SlotId inner = entry.block->bind(std::move(list), Loop::Binding::Role::entries,
                                         {.type = use.type, .label = entry.text});
  Expression wire = wire_to(*entry.block, inner);
  wire.params = entry.params;
  return coerce_wire(wire, use);
}

Operand Compiler::coerce_wire(const Expression& wire, const Use& use) {
  const ValueType& given = *infer_type(wire);
  const bool as_number = &given == &type_of<int>() && use.type == &type_of<double>();
  if (&given != use.type && !as_number) {
    diagnostics_.error(
        wire.where,
        fmt::format("{} of {} takes {}, but {} is {}", in_quotes(use.spec->name),
                    in_quotes(use.owner),
                    use.spec->types.size() > 1 ? use.spec->type_names() : use.type->name,
                    wire.text.empty() ? "this" : in_quotes(wire.text), given.name),
        suggest_converter(*catalog_, given, *use.type));
    return {};
  }
  return {.slot = use.scope->block->import(*wire.block, wire.slot),
          .as_number = as_number,
          .limits = is_literal(given) ? limits_on(wire, *use.spec) : std::vector<Limit>()};
}

Operand Compiler::add_constant(Value constant, const Expression& value, const Use& use) {
  // A list that loops take apart has been checked entry by entry.
  for (const Limit& limit : use.loops > 0 ? std::vector<Limit>() : limits_on(value, *use.spec)) {
    if (const auto reason = violation(limit.info, constant)) {
      const auto match = closest(value.text, limit.info.choices);
      diagnostics_.error(value.where, subject_of(value, *use.spec) + " " + *reason,
                         match ? fmt::format("did you mean '{}'?", *match) : "");
      return {};
    }
  }
  return {.slot = use.scope->block->block->add_slot(
              {.type = use.type,
               .constant = std::move(constant),
               .label = value.params.empty() ? "" : "$" + value.params.front()->name,
               .companions = use.spec->companions})};
}

}  // namespace facetflow::internal
