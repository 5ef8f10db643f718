#include "facetflow/framework/graph/typing/nodes.h"

#include <algorithm>

#include <fmt/format.h>

#include "facetflow/framework/graph/typing/operands.h"
#include "facetflow/framework/support/text.h"

namespace facetflow::internal {
namespace {

using Kind = Meaning::Kind;

/// The outputs of a node that is left out: see NodeDeclaration::passes_absence.
std::optional<Meaning> passed_absence(Typing& typing, const NodeType& type, const Yaml& yaml,
                                      const Meanings& settings) {
  const auto is_left_out = [&](const InputSpec& spec) {
    const auto given = settings.find(spec.name);
    return spec.passes_absence && given != settings.end() &&
           typing.names.follow(given->second).is(Kind::absent);
  };
  if (std::ranges::none_of(type.inputs, is_left_out)) return std::nullopt;
  Meaning record{.kind = Kind::record};
  for (const OutputSpec& output : type.outputs)
    record.items.push_back({.kind = Kind::absent, .where = yaml.key_where, .field = output.name});
  return record;
}

/// Adds the entries of a port for a map to `operands`. False after a mistake.
bool add_named_operands(Typing& typing, const Meaning& map, const InputSpec& spec, const Site& site,
                        const std::string& owner, std::vector<Operand>& operands) {
  if (!map.is(Kind::record)) {
    if (!map.is(Kind::broken) && !map.is(Kind::open)) {
      typing.diagnostics->error(map.where, fmt::format("{} must be a map", in_quotes(spec.name)),
                                "write it like {name: some_node}");
    }
    return false;
  }
  for (const Meaning& entry : map.items) {
    const InputSpec own{.name = entry.field, .types = spec.types, .is_map = true};
    operands.push_back(to_operand(typing, entry, own, site, owner));
  }
  return std::ranges::count(operands, no_slot, &Operand::slot) == 0;
}

Value default_of(const InputSpec& spec, const Yaml& node) {
  const Yaml* wired = spec.names_port.empty() ? nullptr : node.find(spec.names_port);
  if (wired == nullptr) return spec.default_value;
  return Value::of(wired->text.substr(wired->text.starts_with('$') ? 1 : 0));
}

void report_mistake(const InputMistake& mistake, const KnownInput& input, Location where,
                    const std::string& better_fix, Diagnostics& diagnostics) {
  std::string message = mistake.what();
  if (mistake.offset) {
    const std::string text = to_text(input.constant);
    where = where.within(text, *mistake.offset);
    const auto before = std::ranges::count_if(text.substr(0, *mistake.offset), starts_character);
    if (where.begin.line == 0)
      message = fmt::format("at character {} of {}: {}", before + 1, in_quotes(text), message);
  }
  diagnostics.error(where, message, better_fix.empty() ? mistake.fix : better_fix);
}

std::string spelling_in(const Scope& scope, const std::string& reference) {
  const Symbol* symbol = scope.find(reference.substr(0, reference.find('.')), false);
  if (symbol == nullptr) return "";
  return symbol->kind == Symbol::Kind::param ? "$" + reference : reference;
}

/// What was written for the entry of a node's port for a map.
const Meaning& written_entry(const NodeType& node, const Meanings& settings, std::size_t entry) {
  return settings.at(std::ranges::find_if(node.inputs, &InputSpec::is_map)->name).items[entry];
}

/// A fix, if the check would pass with another output of a node that an entry names.
std::string hint_for_entries(Typing& typing, const NodeType& node, const Meanings& settings,
                             const Checking& use) {
  for (std::size_t i = 0; i < use.named.size(); ++i) {
    const Meaning wire = typing.names.follow(written_entry(node, settings, i));
    if (!wire.is(Kind::wire)) continue;
    const InputSpec& port = *std::ranges::find_if(node.inputs, &InputSpec::is_map);
    for (const Meaning& other : typing.names.other_outputs(wire)) {
      if (std::ranges::count(port.types, other.wire_type()) == 0) continue;
      Checking trial = use;
      trial.named[i].type = other.wire_type();
      try {
        node.check(trial);
        return fmt::format("{} is {}, so write {} in '{}'", in_quotes(wire.text),
                           wire.wire_type()->name, in_quotes(use.named[i].name + ": " + other.text),
                           port.name);
      } catch (const InputMistake&) {  // NOLINT(bugprone-empty-catch): the next may do.
      }
    }
  }
  return "";
}

/// Lets the node check its inputs, and say what its outputs are.
Checking check_use(Typing& typing, const Step& step, const Meanings& settings, const Site& site) {
  Diagnostics& diagnostics = *typing.diagnostics;
  const NodeType& node = *step.node;
  Checking use{
      .outputs = std::vector<const ValueType*>(node.outputs.size()),
      .spelling_of = [&](const std::string& name) { return spelling_in(*site.scope, name); }};
  for (std::size_t i = 0; i < step.inputs.size(); ++i) {
    const Operand& input = step.inputs[i];
    const Slot slot = input.slot != no_slot ? site.block->slots[input.slot] : Slot();
    const bool declared = i < node.inputs.size();
    (declared ? use.inputs : use.named).push_back({input.name, slot.type, slot.constant});
    if (!declared)
      use.named.back().spelling = written_entry(node, settings, use.named.size() - 1).text;
    if (!declared || !node.inputs[i].is_fixed || slot.constant || slot.type == nullptr) continue;
    if (const Meaning& value = settings.at(input.name); !value.is(Kind::open)) {
      diagnostics.error(
          value.where, fmt::format("{} must be known before the graph runs", in_quotes(input.name)),
          "write it here, or in a parameter");
    }
    return {};
  }
  try {
    node.check(use);
    return use;
  } catch (const InputMistake& mistake) {
    const KnownInput& input = use.inputs[mistake.input];
    const auto given = settings.find(input.name);
    report_mistake(mistake, input, given != settings.end() ? given->second.where : step.where,
                   hint_for_entries(typing, node, settings, use), diagnostics);
  }
  return {};
}

}  // namespace

Meaning add_node(Typing& typing, const NodeType& type, const Yaml& yaml, const Meanings& settings,
                 const Site& site) {
  if (const auto absent = passed_absence(typing, type, yaml, settings)) return *absent;
  if (site.is_bypassed && type.writes_files() && type.outputs.empty())
    return {.kind = Kind::record};
  Step step = typing.new_step(yaml.key, type.name, yaml.key_where, site);
  step.node = &type;
  std::vector<Operand> named;
  bool sound = true;
  for (const InputSpec& spec : type.inputs) {
    Operand operand{.name = spec.name};
    const auto given = settings.find(spec.name);
    if (given == settings.end()) {
      if (spec.required) report_missing(spec, yaml, *typing.diagnostics);
      sound = sound && !spec.required;
    } else if (spec.is_map) {
      sound = add_named_operands(typing, given->second, spec, site, yaml.key, named) && sound;
    } else {
      operand = to_operand(typing, given->second, spec, site, yaml.key);
      const auto may_lack = [&] {
        return !spec.required &&
               (spec.is_param ? given->second : typing.names.follow(given->second)).is_unset();
      };
      sound = sound && (operand.slot != no_slot || may_lack());
    }
    if (const Value preset = operand.slot == no_slot ? default_of(spec, yaml) : Value())
      operand.slot = site.block->add_slot({.type = spec.types.front(), .constant = preset});
    step.inputs.push_back(std::move(operand));
  }
  step.inputs.insert(step.inputs.end(), named.begin(), named.end());
  const Checking use = sound && type.check ? check_use(typing, step, settings, site) : Checking();
  std::vector<OutputSpec> outputs = type.outputs;
  for (std::size_t i = 0; i < use.outputs.size(); ++i) {
    if (use.outputs[i] != nullptr) outputs[i].type = use.outputs[i];
  }
  step.gists = use.gists;
  Meaning record = add_step(std::move(step), outputs, *site.block);
  for (const std::size_t i : use.unset_outputs) {
    Meaning& output = record.items[i];
    output.kind = Kind::open;
    output.is_withdrawn = true;
    output.text = yaml.key + "." + output.field;
  }
  return record;
}

void report_missing(const InputSpec& spec, const Yaml& node, Diagnostics& diagnostics) {
  // A misspelt key has been reported already, with this name as its fix.
  const auto misspells = [&](const Yaml& entry) {
    return entry.key != "type" && closest(entry.key, {spec.name});
  };
  if (std::ranges::any_of(node.items, misspells)) return;
  const bool typed = !spec.types.empty() && spec.types.front() != nullptr;
  diagnostics.error(node.key_where,
                    fmt::format("node {} is missing its {} '{}'", in_quotes(node.key),
                                spec.is_param ? "parameter" : "input", spec.name),
                    fmt::format("add '{}: <{}>'", spec.name, typed ? spec.type_names() : "value"));
}

}  // namespace facetflow::internal
