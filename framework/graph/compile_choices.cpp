#include <algorithm>
#include <set>

#include <fmt/core.h>

#include "facetflow/framework/graph/compiler.h"
#include "facetflow/framework/support/text.h"

namespace facetflow::internal {
namespace {

/// Adds the words that a loop variable can be. False if they are not all written out.
bool gather_words(const Expression& value, std::set<std::string>& words) {
  if (value.is(Expression::Kind::word)) {
    words.insert(value.text);
    return true;
  }
  return (value.is(Expression::Kind::entry) || value.is(Expression::Kind::list)) &&
         std::ranges::all_of(value.items,
                             [&](const Expression& item) { return gather_words(item, words); });
}

/// Otherwise "given" and "unset" are words like any other.
bool may_be_unset(const Expression& by) {
  if (by.is(Expression::Kind::absent) || by.is_withdrawn) return true;
  if (by.is(Expression::Kind::wire) &&
      by.block->block->slots[by.slot].type != &type_of<std::string>())
    return true;
  const bool is_case = by.text == "given" || by.text == "unset";
  return std::ranges::any_of(by.params, [&](const GraphParam* param) {
    return !param->replaces.empty() || (param->optional && !is_case);
  });
}

Expression as_outputs(Expression value) {
  value.field = "value";
  return {.kind = Expression::Kind::record, .items = {std::move(value)}};
}

}  // namespace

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
  for (const Yaml& entry : cases) spec.info.choices.push_back(entry.key);
  Expression word = evaluate(*by, &scope);
  // A word that is a case means itself, even if a node has its name.
  if (word.is(Expression::Kind::word) && is_name(word) &&
      yaml.find("cases")->find(word.text) == nullptr) {
    word = look_up(word);
  }
  if (std::ranges::is_permutation(spec.info.choices, std::array{"given", "unset"}) &&
      may_be_unset(word)) {
    const bool is_unset = word.is(Expression::Kind::absent) || word.is_withdrawn;
    return choose_case(yaml, *yaml.find("cases")->find(is_unset ? "unset" : "given"), scope);
  }
  const ValueType* type = common_type(cases, scope);
  const bool has_switch_cases =
      std::ranges::is_permutation(spec.info.choices, std::array{"true", "false"});
  if (word.is(Expression::Kind::wire) ? infer_type(word) == &type_of<bool>()
                                      : has_switch_cases && word.is(Expression::Kind::entry)) {
    spec.types = {&type_of<bool>()};
    if (!has_switch_cases) {
      diagnostics_.error(yaml.find("cases")->where, "a switch needs the cases 'true' and 'false'");
      return {};
    }
  }

  const Operand operand = to_operand(word, spec, scope, yaml.key);
  const Value constant =
      operand.slot != no_slot ? scope.block->block->slots[operand.slot].constant : Value();
  if (operand.slot != no_slot && !constant && !word.is(Expression::Kind::open))
    return type != nullptr ? add_choice_step(yaml, word, operand, *type, scope) : Expression();
  const Yaml* chosen = constant ? yaml.find("cases")->find(to_text(constant)) : cases.data();
  if (chosen == nullptr) {
    diagnostics_.error(by->where, "there is no case for " + in_quotes(to_text(constant)));
    return {};
  }
  return as_outputs(to_wire(evaluate(*chosen, &scope), yaml.key, scope));
}

/// A parameter is handed on as it was written, so that its mistakes are told of it by name.
Expression Compiler::choose_case(const Yaml& yaml, const Yaml& chosen, Scope& scope) {
  std::vector<Yaml> wires;
  std::ranges::copy_if(yaml.find("cases")->items, std::back_inserter(wires),
                       [](const Yaml& entry) { return !entry.text.starts_with('$'); });
  common_type(wires, scope);
  for (const Yaml& entry : yaml.find("cases")->items) evaluate(entry, &scope);
  const Expression value = evaluate(chosen, &scope);
  return as_outputs(value.params.empty() ? to_wire(value, yaml.key, scope) : value);
}

/// Null after a mistake.
const ValueType* Compiler::common_type(const std::vector<Yaml>& cases, Scope& scope) {
  const ValueType* common = nullptr;
  bool agree = true;
  for (const Yaml& entry : cases) {
    const ValueType* type = infer_type(evaluate(entry, &scope));
    const auto wider = catalog_->wider.find(common);
    if (common == nullptr || (wider != catalog_->wider.end() && wider->second == type))
      common = type;
    if (type == nullptr || type == common || catalog_->conversion(type, common) != nullptr)
      continue;
    diagnostics_.error(entry.where, fmt::format("this case is {}, but an earlier one is {}",
                                                type->name, common->name));
    agree = false;
  }
  return agree ? common : nullptr;
}

/// The cases that no entry of a written-out list names are left out.
Expression Compiler::add_choice_step(const Yaml& yaml, const Expression& word, const Operand& by,
                                     const ValueType& type, Scope& scope) {
  std::set<std::string> words;
  const bool listed =
      scope.block->block->slots[by.slot].type != &type_of<bool>() && gather_words(word, words);
  Step step = new_step(yaml.key, "choose", yaml.key_where, scope);
  step.choice = {.needs_every_case = listed && word.block == scope.block};
  step.inputs.push_back(by);
  for (const Yaml& entry : yaml.find("cases")->items) {
    if (listed && !words.contains(entry.key)) continue;
    step.inputs.push_back(to_operand(to_wire(evaluate(entry, &scope), entry.key, scope),
                                     {.name = entry.key, .types = {&type}}, scope, yaml.key));
  }
  return add_step(std::move(step), {{"value", &type}}, scope);
}

}  // namespace facetflow::internal
