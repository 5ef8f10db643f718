#include "facetflow/framework/graph/typing/choices.h"

#include <algorithm>
#include <array>
#include <set>

#include <fmt/format.h>

#include "facetflow/framework/graph/typing/operands.h"
#include "facetflow/framework/support/text.h"

namespace facetflow::internal {
namespace {

using Kind = Meaning::Kind;

/// Adds the words that a loop variable can be. False if they are not all written out.
bool gather_words(const Meaning& value, std::set<std::string>& words) {
  if (value.is(Kind::word)) {
    words.insert(value.text);
    return true;
  }
  return (value.is(Kind::entry) || value.is(Kind::list)) &&
         std::ranges::all_of(value.items,
                             [&](const Meaning& item) { return gather_words(item, words); });
}

/// Otherwise "given" and "unset" are words like any other.
bool may_be_unset(const Meaning& by) {
  if (by.is_unset() || by.asks_if_given ||
      (by.is(Kind::wire) && by.wire_type() != &type_of<std::string>()))
    return true;
  const bool is_case = by.text == "given" || by.text == "unset";
  return std::ranges::any_of(by.params, [&](const GraphParam* param) {
    return !param->replaces.empty() || (param->optional && !is_case);
  });
}

Meaning as_outputs(Meaning value) {
  value.field = "value";
  return {.kind = Kind::record, .items = {std::move(value)}};
}

const ResolvedValue* find_case(const ResolvedMap& cases, std::string_view word) {
  const auto found =
      std::ranges::find(cases, word, [](const auto& value) { return value.yaml->key; });
  return found != cases.end() ? &*found : nullptr;
}

/// Null after a mistake.
const ValueType* common_type(Typing& typing, const ResolvedMap& cases) {
  const Catalog& catalog = *typing.catalog;
  const ValueType* common = nullptr;
  bool agree = true;
  for (const ResolvedValue& value : cases) {
    const ValueType* type = typing.names.infer_type(typing.names.evaluate(value));
    const auto wider = catalog.wider.find(common);
    if (common == nullptr || (wider != catalog.wider.end() && wider->second == type)) common = type;
    if (type == nullptr || type == common || catalog.conversion(type, common) != nullptr) continue;
    typing.diagnostics->error(
        value.yaml->where,
        fmt::format("this case is {}, but an earlier one is {}", type->name, common->name));
    agree = false;
  }
  return agree ? common : nullptr;
}

/// A parameter is handed on as it was written, so that its mistakes are told of it by name.
Meaning choose_by_presence(Typing& typing, const ResolvedMap& cases, bool is_unset,
                           const std::string& name, const Site& site) {
  ResolvedMap wires = cases;
  std::erase_if(wires, [](const auto& value) { return value.yaml->text.starts_with('$'); });
  common_type(typing, wires);
  for (const ResolvedValue& value : cases) typing.names.evaluate(value);
  const std::string& word = typing.cases[site.scope->prefix() + name] =
      is_unset ? "unset" : "given";
  const Meaning chosen = typing.names.evaluate(*find_case(cases, word));
  return as_outputs(chosen.params.empty() ? to_wire(typing, chosen, name, site) : chosen);
}

/// The cases that no entry of a written-out list names are left out.
Meaning add_choice_step(Typing& typing, const ResolvedMap& cases, const Meaning& word,
                        const Operand& by, const ValueType& type, const Yaml& yaml,
                        const Site& site) {
  std::set<std::string> words;
  const bool listed =
      site.block->slots[by.slot].type != &type_of<bool>() && gather_words(word, words);
  Step step = typing.new_step(yaml.key, "choose", yaml.key_where, site);
  step.choice = {.needs_every_case = listed && word.is(Kind::entry) && word.loop == site.loop};
  step.inputs.push_back(by);
  for (const ResolvedValue& value : cases) {
    const std::string& name = value.yaml->key;
    if (listed && !words.contains(name)) continue;
    const Meaning wire = to_wire(typing, typing.names.evaluate(value), name, site);
    step.inputs.push_back(
        to_operand(typing, wire, {.name = name, .types = {&type}}, site, yaml.key));
  }
  return add_step(std::move(step), {{"value", &type}}, *site.block);
}

}  // namespace

Meaning add_choice(Typing& typing, const ResolvedChoice& choice, const Yaml& yaml,
                   const Site& site) {
  const ResolvedMap& cases = choice.cases;
  InputSpec spec{.name = "by", .types = {&type_of<std::string>()}, .is_param = true};
  for (const ResolvedValue& value : cases) spec.info.choices.push_back(value.yaml->key);
  const auto has_cases = [&](const char* first, const char* second) {
    return std::ranges::is_permutation(spec.info.choices, std::array{first, second});
  };
  Meaning word = typing.names.evaluate(choice.by);
  // A word that is a case means itself, even if a node has its name.
  if (find_case(cases, word.text) == nullptr) word = typing.names.follow(word);
  if (has_cases("given", "unset") && choice.by.yaml->is(Yaml::Kind::list)) {
    const auto is_unset = [&](const Meaning& item) { return typing.names.follow(item).is_unset(); };
    return choose_by_presence(typing, cases, std::ranges::all_of(word.items, is_unset), yaml.key,
                              site);
  }
  if (has_cases("given", "unset") && may_be_unset(word))
    return choose_by_presence(typing, cases, word.is_unset(), yaml.key, site);

  const ValueType* type = common_type(typing, cases);
  if (word.wire_type() == &type_of<bool>() ||
      ((word.is(Kind::entry) || is_switch(word)) && has_cases("true", "false"))) {
    spec.types = {&type_of<bool>()};
    if (!has_cases("true", "false")) {
      typing.diagnostics->error(yaml.find("cases")->where,
                                "a switch needs the cases 'true' and 'false'");
      return {};
    }
  }
  const Operand by = to_operand(typing, word, spec, site, yaml.key);
  const Value constant = by.slot != no_slot ? site.block->slots[by.slot].constant : Value();
  if (by.slot != no_slot && !constant && !word.is(Kind::open))
    return type != nullptr ? add_choice_step(typing, cases, word, by, *type, yaml, site)
                           : Meaning();
  const ResolvedValue* chosen = constant ? find_case(cases, to_text(constant)) : cases.data();
  if (chosen == nullptr) {
    typing.diagnostics->error(choice.by.yaml->where,
                              "there is no case for " + in_quotes(to_text(constant)));
    return {};
  }
  if (constant) typing.cases[site.scope->prefix() + yaml.key] = chosen->yaml->key;
  return as_outputs(to_wire(typing, typing.names.evaluate(*chosen), yaml.key, site));
}

}  // namespace facetflow::internal
