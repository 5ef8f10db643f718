#include <algorithm>

#include <fmt/core.h>

#include "facetflow/framework/graph/compiler.h"
#include "facetflow/framework/graph/document/literal.h"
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
  // A port for data of several types takes what is missing, too.
  if (spec.types.size() == 1) limits.push_back({spec.name, spec.info});
  return limits;
}

Expression with_params_of(const Expression& whole, Expression part) {
  part.params.insert(part.params.end(), whole.params.begin(), whole.params.end());
  return part;
}

/// Whether a node of `type` makes a `wanted` of a `given`, with at most a mesh or the like beside.
bool converts(const NodeType& type, const ValueType& given, const ValueType& wanted) {
  if (type.outputs.empty() || type.inputs.empty()) return false;
  if (type.outputs.front().type != nullptr) {
    return std::ranges::count_if(type.inputs, &InputSpec::required) == 1 &&
           type.inputs.front().types == std::vector{&given} && type.outputs.front().type == &wanted;
  }
  if (type.inputs.size() != 2 || type.inputs.front().is_map ||
      std::ranges::count(type.inputs.back().types, &given) == 0) {
    return false;
  }
  Checking use{.inputs = {{}, {.type = &given}}};
  use.outputs.resize(type.outputs.size());
  type.check(use);
  return use.outputs.front() == &wanted;
}

/// Names the node types that would help a wire of the wrong type.
std::string suggest_converter(const Catalog& catalog, const ValueType& given,
                              const ValueType& wanted) {
  if (given.element == &wanted) return "use 'pick' to take one entry, or 'map' to take each";
  std::vector<std::string> names;
  for (const auto& [name, type] : catalog.nodes) {
    if (converts(type, given, wanted)) names.push_back(name);
  }
  return names.empty() ? ""
                       : fmt::format("put a node such as {} between them", join(names, " or "));
}

/// It carries the hash of its content, so that a loop need not find that again in each round.
Value constant_list(const ValueType& element, Value::List items) {
  Hasher content;
  content.add(list_of(element).name);
  for (const Value& item : items) content.add(item.key()).add(to_text(item));
  const Value list = Value::list(element, std::move(items));
  return is_literal(element) ? list.with_key(content.digest()) : list;
}

std::string_view kind_of_absent(const Expression& value) {
  return value.params.empty() ? "input" : "parameter";
}

bool is_number(const Expression& word) {
  return parse_number(word.text) || has_decimal_comma(word.text);
}

bool is_switch(const Expression& word) {
  return word.text == "true" || word.text == "false";
}

}  // namespace

Operand Compiler::to_operand(const Expression& value, const InputSpec& spec, Scope& scope,
                             const std::string& owner) {
  const bool open_type = spec.types.size() != 1;
  if (open_type && value.is(Kind::word) && !is_number(value) &&
      (is_name(value) || (value.scope != nullptr && !is_switch(value)))) {
    return to_operand(look_up(value), spec, scope, owner);
  }
  if (value.is(Kind::absent) && spec.required) {
    diagnostics_.error(value.where,
                       fmt::format("{} needs {}, but an optional {} that was not given feeds it",
                                   in_quotes(owner), in_quotes(spec.name), kind_of_absent(value)));
  }
  const ValueType* type = open_type ? accepted_type(value, spec) : spec.types.front();
  if (value.is_withdrawn && !spec.required) {
    note_use(value, {.spec = &spec, .type = type});
    return {.name = spec.name};
  }
  Operand operand = coerce(value, {.spec = &spec, .type = type, .scope = &scope, .owner = owner});
  operand.name = spec.name;
  return operand;
}

/// For a port of several types: the value's own if it is among them, and otherwise any.
const ValueType* Compiler::accepted_type(const Expression& value, const InputSpec& spec) {
  const ValueType* given = value.is(Kind::absent) ? nullptr : infer_data_type(value);
  if (spec.types.empty())
    return given != nullptr && given->element != nullptr ? given : &list_of(type_of<double>());
  if (std::ranges::count(spec.types, given) > 0) return given;
  const auto other = std::ranges::find_if(spec.types, [&](const ValueType* type) {
    return catalog_->conversion(given, type) != nullptr;
  });
  return other != spec.types.end() ? *other : spec.types.front();
}

/// For places that take any type: outputs, and a loop's `start` and `collect`.
Expression Compiler::to_wire(const Expression& value, const std::string& name, Scope& scope) {
  const ValueType* type = infer_type(value);
  if (type == nullptr) {
    const Expression named = value.is(Kind::word) && is_name(value) ? look_up(value) : value;
    return named.is_withdrawn ? named : Expression();
  }
  // Here a name stands for its value even if that is text.
  if (type == &type_of<std::string>() && value.is(Kind::word) && value.scope != nullptr)
    return to_wire(look_up(value), name, scope);
  const InputSpec spec{.name = name, .types = {type}};
  const SlotId slot = to_operand(value, spec, scope, name).slot;
  if (slot == no_slot) return {};
  Expression wire = wire_to(*scope.block, slot);
  wire.where = value.where;
  wire.text = value.text;
  return wire;
}

const ValueType* Compiler::infer_type(const Expression& value) {
  switch (value.kind) {
    case Kind::wire:
      return value.block->block->slots[value.slot].type;
    case Kind::word:
      if (is_number(value)) return &type_of<double>();
      if (is_switch(value) && !is_name(value)) return &type_of<bool>();
      return value.scope != nullptr ? infer_type(look_up(value)) : &type_of<std::string>();
    case Kind::list: {
      const ValueType* item = value.items.empty() ? &type_of<double>() : infer_type(value.items[0]);
      return item != nullptr ? &list_of(*item) : nullptr;
    }
    case Kind::entry: {
      const ValueType* list = infer_data_type(value.items.front());
      return list != nullptr ? list->element : nullptr;
    }
    case Kind::record:
      diagnostics_.error(value.where, "a map cannot be used as one value",
                         "pick one of its keys, as in $settings.radius");
      return nullptr;
    case Kind::absent:
      diagnostics_.error(
          value.where,
          fmt::format("an optional {} that was not given is needed here", kind_of_absent(value)));
      return nullptr;
    default:
      return nullptr;
  }
}

/// The same, but a list of words that name nothing is a list of text, and not a mistake.
const ValueType* Compiler::infer_data_type(const Expression& value) {
  const auto is_plain = [](const Expression& item) {
    return item.is(Kind::word) && !is_name(item);
  };
  const bool is_text = value.is(Kind::list) && std::ranges::all_of(value.items, is_plain) &&
                       !std::ranges::all_of(value.items, is_number) &&
                       !std::ranges::all_of(value.items, is_switch);
  return is_text ? &list_of(type_of<std::string>()) : infer_type(value);
}

/// A parameter is described by its first use; but a port for any data says only what type it has.
void Compiler::note_use(const Expression& value, const Use& use) {
  const bool takes_any = use.spec->is_map || use.spec->types.size() != 1;
  const auto describe = [&](Terminal& terminal) {
    if (!terminal.name.empty() || (takes_any && !terminal.type.empty())) return;
    terminal.type = use.type->name;
    terminal.info = use.spec->info;
    if (!takes_any) terminal.name = use.spec->name;
  };
  for (const GraphParam* param : value.params) describe(param_uses_[param]);
  if (value.table == nullptr) return;
  std::vector<Terminal>& keys = param_uses_[value.table].keys;
  if (std::ranges::count(keys, value.key, &Terminal::name) == 0)
    keys.push_back({.name = value.key, .type = use.type->name, .info = use.spec->info});
}

Operand Compiler::coerce(const Expression& value, const Use& use) {
  note_use(value, use);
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
    return {.slot = use.scope->block->block->add_slot({.type = use.type,
                                                       .label = "$" + value.params.front()->name,
                                                       .is_withdrawn = value.is_withdrawn})};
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
  const bool is_wire = is_literal(*use.type) ? !is_text && !parse_number(word.text) && is_name(word)
                                             : !is_number(word) || is_name(word);
  if (is_wire) {
    const Expression target = look_up(word);
    if (target.is(Kind::absent) && use.spec->required) {
      return to_operand(target, *use.spec, *use.scope, use.owner);
    }
    return coerce(target, use);
  }
  if (use.type == &type_of<InputFile>()) {
    if (const auto entry = numbered_input(word, *use.scope)) return coerce(*entry, use);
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
    if (operand.slot != no_slot && block.slots[operand.slot].constant &&
        operand.convert == nullptr) {
      constants.push_back(block.slots[operand.slot].constant);
    }
  }
  if (std::ranges::count(operands, no_slot, &Operand::slot) > 0) return {};

  if (constants.size() == operands.size()) {
    return add_constant(constant_list(*item_use.type, std::move(constants)), list, use);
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
                                         {.type = use.type, .label = "$" + entry.text});
  Expression wire = wire_to(*entry.block, inner);
  wire.params = entry.params;
  return coerce_wire(wire, use);
}

Operand Compiler::coerce_wire(const Expression& wire, const Use& use) {
  const ValueType& given = *infer_type(wire);
  const Conversion convert = catalog_->conversion(&given, use.type);
  if (&given != use.type && convert == nullptr) {
    diagnostics_.error(
        wire.where,
        fmt::format("{} of {} takes {}, but {} is {}", in_quotes(use.spec->name),
                    in_quotes(use.owner),
                    use.spec->types.size() != 1 ? InputSpec{.types = use.spec->types}.type_names()
                                                : use.type->name,
                    wire.text.empty() ? "this" : in_quotes(wire.text), given.name),
        suggest_converter(*catalog_, given, *use.type));
    return {};
  }
  return {.slot = use.scope->block->import(*wire.block, wire.slot),
          .convert = convert,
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
               .companions = use.spec->companions,
               .where = value.where})};
}

}  // namespace facetflow::internal
