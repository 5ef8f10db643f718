#include <algorithm>

#include <fmt/core.h>

#include "facetflow/framework/graph/compiler.h"
#include "facetflow/framework/support/text.h"

namespace facetflow::internal {
namespace {

/// Marks the values in a list of maps, so that their uses can describe their keys.
void mark_settings(Expression& list, const GraphParam& param) {
  for (Expression& entry : list.items) {
    if (!entry.is(Expression::Kind::record)) continue;
    for (Expression& setting : entry.items) {
      setting.table = &param;
      setting.key = setting.field;
    }
  }
}

}  // namespace

void Compiler::bind_params(const Document& document, const Settings& settings, Scope& scope) {
  const auto is_given = [&](const GraphParam& param) {
    const auto setting = settings.find(param.name);
    return setting != settings.end() && !setting->second.is_withdrawn &&
           !setting->second.is(Expression::Kind::absent);
  };
  for (const GraphParam& param : document.params) {
    check_replaced(document, param);
    const auto rival = std::ranges::find_if(document.params, [&](const GraphParam& other) {
      return is_given(other) && std::ranges::count(other.replaces, param.name) > 0;
    });
    const bool is_replaced = rival != document.params.end();
    const auto setting = settings.find(param.name);
    Expression value{.kind = Expression::Kind::absent, .where = param.where};
    if (is_given(param)) {
      value = setting->second;
      complete_entries(param, value);
      if (is_replaced) {
        diagnostics_.error(
            blamed(value.where, settings.at(rival->name).where),
            fmt::format("{} takes the place of {}", in_quotes(rival->name), in_quotes(param.name)),
            "give only one of them");
      }
    } else if (is_replaced || !param.replaces.empty() ||
               (param.required() && setting != settings.end())) {
      value = {.kind = Expression::Kind::open, .where = param.where, .is_withdrawn = true};
    } else if (param.default_value != nullptr) {
      value = evaluate(*param.default_value, nullptr);
    }
    // Its uses here describe a parameter that was passed on, though it has no value.
    if (!is_given(param) && setting != settings.end() &&
        (value.is_withdrawn || value.is(Expression::Kind::absent)))
      value.params = setting->second.params;
    value.params.push_back(&param);
    if (open_graphs_.empty()) mark_settings(value, param);
    scope.params[param.name] = std::move(value);
  }
}

void Compiler::check_replaced(const Document& document, const GraphParam& param) {
  // Its own graph has checked it, and may keep some of those names to itself.
  if (!param.exposed_by.empty()) return;
  for (const std::string& name : param.replaces) {
    const auto other = std::ranges::find(document.params, name, &GraphParam::name);
    if (other == document.params.end() || &*other == &param) {
      diagnostics_.error(param.where,
                         fmt::format("there is no other parameter {} to replace", in_quotes(name)),
                         suggest(name, names_of(document.params), "parameters"));
    } else if (other->required()) {
      diagnostics_.error(
          param.where,
          fmt::format("{} must always be given, so nothing can replace it", in_quotes(name)),
          "give it a default");
    }
  }
}

void Compiler::report_withdrawn(const Block& block, const std::vector<bool>& runs) {
  for (std::size_t index = 0; index < runs.size(); ++index) {
    if (!runs[index]) continue;
    const Step& step = block.steps[index];
    for (const Operand& input : step.inputs) {
      if (input.slot == no_slot || !block.slots[input.slot].is_withdrawn) continue;
      diagnostics_.error(
          step.where,
          fmt::format("{} needs {}, which is not given or is replaced", in_quotes(step.name),
                      in_quotes(block.slots[input.slot].label)),
          "give it, or pass this node by with a 'choose' that has the cases 'given' and 'unset'");
    }
    if (step.loop) report_withdrawn(step.loop->body, step.loop->needed);
  }
}

}  // namespace facetflow::internal
