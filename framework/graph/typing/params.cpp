#include "facetflow/framework/graph/typing/params.h"

#include <algorithm>

#include <fmt/format.h>

#include "facetflow/framework/support/text.h"

namespace facetflow::internal {
namespace {

using Kind = Meaning::Kind;

/// Marks the values in a list of maps, so that their uses can describe their keys.
void mark_settings(Meaning& list, const GraphParam& param) {
  for (Meaning& entry : list.items) {
    if (!entry.is(Kind::record)) continue;
    for (Meaning& setting : entry.items) {
      setting.table = &param;
      setting.key = setting.field;
    }
  }
}

/// Where a parameter's default is a list of maps, its maps say which keys there are, and what a key
/// that is left out stands for.
void complete_entries(Typing& typing, const GraphParam& param, Meaning& value) {
  if (param.default_value == nullptr || !value.is(Kind::list)) return;
  const Meaning defaults = typing.names.evaluate(*param.default_value);
  if (!defaults.is(Kind::list) || defaults.items.empty()) return;
  for (std::size_t i = 0; i < value.items.size(); ++i) {
    const Meaning& model = defaults.items[std::min(i, defaults.items.size() - 1)];
    Meaning& entry = value.items[i];
    if (!model.is(Kind::record) || !entry.is(Kind::record)) continue;
    std::vector<std::string> keys;
    for (const Meaning& setting : model.items) {
      keys.push_back(setting.field);
      if (std::ranges::count(entry.items, setting.field, &Meaning::field) == 0)
        entry.items.push_back(setting);
    }
    for (const Meaning& setting : entry.items) {
      if (std::ranges::count(keys, setting.field) > 0) continue;
      const std::string space = suggest_space(setting.field);
      typing.diagnostics->error(setting.where,
                                fmt::format("entry {} of {} has an unknown key {}", i + 1,
                                            in_quotes(param.name), in_quotes(setting.field)),
                                space.empty() ? suggest(setting.field, keys, "keys") : space);
    }
  }
}

Meaning value_of_param(Typing& typing, const GraphParam& param, const Document& document,
                       const Meanings& settings) {
  const auto is_given = [&](const GraphParam& other) {
    return settings.contains(other.name) && !settings.at(other.name).is_unset();
  };
  const auto rival = std::ranges::find_if(document.params, [&](const GraphParam& other) {
    return is_given(other) && std::ranges::count(other.replaces, param.name) > 0;
  });
  const bool is_replaced = rival != document.params.end();
  if (is_given(param)) {
    Meaning value = settings.at(param.name);
    complete_entries(typing, param, value);
    if (is_replaced) {
      typing.diagnostics->error(
          blamed(value.where, settings.at(rival->name).where),
          fmt::format("{} takes the place of {}", in_quotes(rival->name), in_quotes(param.name)),
          "give only one of them");
    }
    return value;
  }
  const bool is_passed_on = settings.contains(param.name);
  const bool is_withdrawn =
      is_replaced || !param.replaces.empty() || (param.required() && is_passed_on);
  if (!is_withdrawn && param.default_value != nullptr) {
    Meaning preset = typing.names.evaluate(*param.default_value);
    preset.default_of = param.default_value;
    return preset;
  }
  Meaning unset{.kind = is_withdrawn ? Kind::open : Kind::absent,
                .where = param.where,
                .is_withdrawn = is_withdrawn};
  // Its uses here describe a parameter that was passed on, though it has no value.
  if (is_passed_on) unset.params = settings.at(param.name).params;
  return unset;
}

}  // namespace

void define_params(Typing& typing, const ResolvedGraph& graph, const Meanings& settings) {
  for (const GraphParam& param : graph.document->params) {
    Meaning value = value_of_param(typing, param, *graph.document, settings);
    value.params.push_back(&param);
    if (graph.scope.prefix().empty()) mark_settings(value, param);
    typing.names.define(*graph.scope.own(Symbol::Kind::param, param.name), std::move(value));
  }
}

void report_withdrawn(const Block& block, const std::vector<bool>& runs, Diagnostics& diagnostics) {
  for (std::size_t index = 0; index < runs.size(); ++index) {
    if (!runs[index]) continue;
    const Step& step = block.steps[index];
    for (const Operand& input : step.inputs) {
      if (input.slot == no_slot || !block.slots[input.slot].is_withdrawn) continue;
      diagnostics.error(
          step.as_written().where,
          fmt::format("{} needs {}, which is not given or is replaced",
                      in_quotes(step.as_written().name), in_quotes(block.slots[input.slot].label)),
          "give it, or pass this node by with a 'choose' that has the cases 'given' and 'unset'");
    }
    if (step.loop) report_withdrawn(step.loop->body, step.loop->needed, diagnostics);
  }
}

}  // namespace facetflow::internal
