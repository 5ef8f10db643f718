#include "facetflow/framework/graph/typing/operands.h"

#include <algorithm>

#include <fmt/format.h>

#include "facetflow/framework/graph/document/literal.h"
#include "facetflow/framework/graph/typing/paths.h"
#include "facetflow/framework/graph/typing/type_hints.h"
#include "facetflow/framework/support/text.h"

namespace facetflow::internal {
namespace {

using Kind = Meaning::Kind;

/// A value is called by the name that its author gave it: the outermost parameter's.
std::string subject_of(const Meaning& value, const InputSpec& spec) {
  if (!value.params.empty()) return in_quotes(value.params.front()->name);
  return in_quotes(value.argument.empty() ? spec.name : value.argument);
}

std::vector<Limit> limits_on(const Meaning& value, const InputSpec& spec) {
  std::vector<Limit> limits;
  limits.reserve(value.params.size() + 1);
  for (const GraphParam* param : value.params) limits.push_back({param->name, param->info});
  // A port for data of several types takes what is missing, too.
  if (spec.types.size() == 1) limits.push_back({spec.name, spec.info});
  return limits;
}

/// It carries the hash of its content, so that a loop need not find that again in each round.
Value constant_list(const ValueType& element, Value::List items) {
  Hasher content;
  content.add(list_of(element).name);
  for (const Value& item : items) content.add(item.key()).add(to_text(item));
  const Value list = Value::list(element, std::move(items));
  return is_literal(element) ? list.with_key(content.digest()) : list;
}

/// For a port of several types: the value's own if it is among them, and otherwise any.
const ValueType* accepted_type(Typing& typing, const Meaning& value, const InputSpec& spec) {
  const ValueType* given = value.is(Kind::absent) ? nullptr : typing.names.infer_data_type(value);
  if (spec.types.empty())
    return given != nullptr && given->element != nullptr ? given : &list_of(type_of<double>());
  if (std::ranges::count(spec.types, given) > 0) return given;
  const auto other = std::ranges::find_if(spec.types, [&](const ValueType* type) {
    return typing.catalog->conversion(given, type) != nullptr;
  });
  return other != spec.types.end() ? *other : spec.types.front();
}

/// The type of an item that is a wire of one of a list's `other_items`; otherwise null.
const ValueType* other_type_of(Typing& typing, const Meaning& item, const InputSpec& spec) {
  const ValueType* type = typing.names.follow(item).wire_type();
  return std::ranges::count(spec.other_items, type) > 0 ? type : nullptr;
}

/// For a port of one type: that, unless it is given a list with some of its `other_items`.
const ValueType* type_with_items(Typing& typing, const Meaning& value, const InputSpec& spec) {
  if (spec.other_items.empty()) return spec.types.front();
  const ValueType& mixed = list_of(type_of<AnyItem>());
  const Meaning list = typing.names.follow(value);
  if (const ValueType* type = list.wire_type()) {
    const bool fits = type == &mixed || std::ranges::count(spec.other_items, type->element) > 0;
    return fits ? type : spec.types.front();
  }
  const auto is_other = [&](const Meaning& item) {
    return other_type_of(typing, item, spec) != nullptr;
  };
  return list.is(Kind::list) && std::ranges::any_of(list.items, is_other) ? &mixed
                                                                          : spec.types.front();
}

/// Fits values into one port.
struct Coercion {
  Typing* typing;
  const InputSpec* spec;
  const ValueType* type;  ///< One of the port's; a list or an item of it on the way there.
  const Site* site;
  std::string owner;  ///< The name, at `site`, of the node that has the port.
  int loops = 0;      ///< The levels of lists that loops will take off `type`.

  [[nodiscard]] Operand of(const Meaning& value) const {
    typing->param_uses.note(value, *spec, *type);
    if (value.verbatim &&
        (takes_file() || (type == &type_of<std::string>() && !value.is(Kind::word)))) {
      Meaning word = value;
      word.text = *value.verbatim;
      return of_word(word);
    }
    if (value.is(Kind::word)) return of_word(value);
    if (value.is(Kind::wire)) return of_wire(value);
    if (value.is(Kind::entry)) return of_entry(value);
    if (value.is(Kind::list) && type->element != nullptr) return of_list(value);
    if (value.is(Kind::open)) {
      return {.slot = site->block->add_slot(
                  {.type = type,
                   .label = value.params.empty() ? value.text : "$" + value.params.front()->name,
                   .is_withdrawn = value.is_withdrawn})};
    }
    if (value.is(Kind::list) || value.is(Kind::record)) {
      typing->diagnostics->error(
          value.where,
          fmt::format("{} must be {}, but is a {}", subject_of(value, *spec), describe_type(*type),
                      value.is(Kind::list) ? "list" : "map"),
          std::ranges::count(value.items, "type", &Meaning::field) > 0
              ? "a node cannot stand inside another; give it a name under 'nodes', and write that "
                "here"
              : hint_for_makers(*typing->catalog, *type));
    }
    return {};
  }

  /// As its author knows it.
  [[nodiscard]] std::string port_of(const Meaning& value) const {
    if (!value.port.empty()) return value.port;
    if (!value.params.empty()) return subject_of(value, *spec);
    return fmt::format("{} of {}", in_quotes(spec->name), in_quotes(owner));
  }

  [[nodiscard]] bool takes_file() const {
    return type == &type_of<InputFile>() || type == &type_of<OutputFile>();
  }

  [[nodiscard]] Operand of_word(const Meaning& word) const {
    // Text and file names are always literal, so that naming a node cannot change their meaning.
    const bool is_text = type == &type_of<std::string>() || takes_file();
    const bool is_wire = is_literal(*type) ? !is_text && !parse_number(word.text) && word.is_name()
                                           : !is_number(word) || word.is_name();
    if (is_wire) {
      const Meaning target = typing->names.look_up(word, type);
      if (target.is(Kind::absent) && spec->required)
        return to_operand(*typing, target, *spec, *site, owner);
      return of(target);
    }
    if (!is_literal(*type)) {
      typing->diagnostics->error(word.where,
                                 fmt::format("{} must be {}, but is {}", subject_of(word, *spec),
                                             describe_type(*type), in_quotes(word.text)),
                                 hint_for_makers(*typing->catalog, *type));
      return {};
    }
    if (takes_file()) note_placeholders(*typing, word, *site, to_wire);
    if (type == &type_of<InputFile>()) {
      if (const auto entry = numbered_input(*typing, word, *site)) return of(*entry);
    }
    Value constant =
        parse_literal(word.text, *type, word.where, subject_of(word, *spec), *typing->diagnostics);
    return constant ? of_constant(std::move(constant), word) : Operand();
  }

  [[nodiscard]] Operand of_list(const Meaning& list) const {
    Coercion to_item{typing, spec, type->element, site, owner, loops - 1};
    std::vector<Operand> operands;
    Value::List constants;
    for (Meaning item : list.items) {
      item.port = list.port;
      item.params.insert(item.params.end(), list.params.begin(), list.params.end());
      if (type->element == &type_of<AnyItem>()) {
        const ValueType* other = other_type_of(*typing, item, *spec);
        to_item.type = other != nullptr ? other : spec->types.front()->element;
      }
      Operand& operand = operands.emplace_back(to_item.of(item));
      operand.name = std::to_string(operands.size());
      if (operand.slot == no_slot || operand.convert != nullptr) continue;
      if (const Value& constant = site->block->slots[operand.slot].constant)
        constants.push_back(constant);
    }
    if (std::ranges::count(operands, no_slot, &Operand::slot) > 0) return {};
    if (constants.size() == operands.size())
      return of_constant(constant_list(*type->element, std::move(constants)), list);

    Step step = typing->new_step(owner + "." + spec->name, "list", list.where, *site);
    step.inputs = std::move(operands);
    Meaning packed = add_step(std::move(step), {{"list", type}}, *site->block).items.front();
    packed.params = list.params;
    return of_wire(packed);
  }

  [[nodiscard]] Operand of_entry(const Meaning& entry) const {
    OpenLoop& loop = *entry.loop;
    const Coercion to_list{
        typing, spec, &list_of(*type), loop.outside, loop.step.local_name, std::max(loops, 0) + 1};
    const Operand list = to_list.of(entry.items.front());
    if (list.slot == no_slot) return {};
    const SlotId inner = loop.bind({.name = entry.text, .slot = list.slot, .convert = list.convert},
                                   Loop::Binding::Role::entries,
                                   {.type = type, .label = "$" + entry.text}, entry.axis);
    Meaning wire = wire_to(loop.step.loop->body, inner);
    wire.params = entry.params;
    wire.port = entry.port;
    return of_wire(wire);
  }

  [[nodiscard]] Operand of_wire(const Meaning& wire) const {
    const ValueType& given = *wire.block->slots[wire.slot].type;
    const Conversion convert = typing->catalog->conversion(&given, type);
    if (&given != type && convert == nullptr) {
      const bool has_choice =
          spec->types.size() > 1 && loops <= 0 && std::ranges::count(spec->types, type) > 0;
      typing->diagnostics->error(
          wire.where,
          fmt::format(
              "{} takes {}, but {} is {}", port_of(wire),
              spec->types.size() != 1 ? InputSpec{.types = spec->types}.type_names() : type->name,
              wire.text.empty() ? "this" : in_quotes(wire.text), given.name),
          hint_for_wire(*typing, wire, has_choice ? spec->types : std::vector{type}));
      return {};
    }
    return {.slot = site->import(*wire.block, wire.slot),
            .convert = convert,
            .limits = is_literal(given) ? limits_on(wire, *spec) : std::vector<Limit>()};
  }

  [[nodiscard]] Operand of_constant(Value constant, const Meaning& value) const {
    // A list that loops take apart has been checked entry by entry.
    for (const Limit& limit : loops > 0 ? std::vector<Limit>() : limits_on(value, *spec)) {
      if (const auto reason = violation(limit.info, constant)) {
        const auto match = closest(value.text, limit.info.choices);
        typing->diagnostics->error(value.where, subject_of(value, *spec) + " " + *reason,
                                   match ? fmt::format("did you mean '{}'?", *match) : "");
        return {};
      }
    }
    return {.slot = site->block->add_slot(
                {.type = type,
                 .constant = std::move(constant),
                 .label = value.params.empty() ? "" : "$" + value.params.front()->name,
                 .companions = spec->companions,
                 .where = value.where})};
  }
};

}  // namespace

Operand to_operand(Typing& typing, const Meaning& value, const InputSpec& spec, const Site& site,
                   const std::string& owner) {
  const bool open_type = spec.types.size() != 1;
  if (open_type && value.is(Kind::word) && !is_number(value) &&
      (value.is_name() || (value.source != nullptr && !is_switch(value)))) {
    return to_operand(typing, typing.names.look_up(value), spec, site, owner);
  }
  if (value.is(Kind::absent) && spec.required) {
    typing.diagnostics->error(value.where,
                              fmt::format("{} needs {}, but {} feeds it", in_quotes(owner),
                                          in_quotes(spec.name), describe_absent(value)));
  }
  const ValueType* type =
      open_type ? accepted_type(typing, value, spec) : type_with_items(typing, value, spec);
  if (value.is_withdrawn && !spec.required) {
    typing.param_uses.note(value, spec, *type);
    return {.name = spec.name};
  }
  Operand operand = Coercion{&typing, &spec, type, &site, owner}.of(value);
  operand.name = spec.name;
  operand.where = value.where;
  return operand;
}

Meaning to_wire(Typing& typing, const Meaning& value, const std::string& name, const Site& site) {
  const ValueType* type = typing.names.infer_type(value);
  if (type == nullptr) {
    const Meaning named = typing.names.follow(value);
    return named.is_withdrawn ? named : Meaning();
  }
  // Here a name stands for its value even if that is text.
  if (type == &type_of<std::string>() && value.is(Kind::word) && value.source != nullptr)
    return to_wire(typing, typing.names.look_up(value), name, site);
  const SlotId slot = to_operand(typing, value, {.name = name, .types = {type}}, site, name).slot;
  if (slot == no_slot) return {};
  return {.kind = Kind::wire,
          .where = value.where,
          .text = value.text,
          .block = site.block,
          .slot = slot};
}

}  // namespace facetflow::internal
