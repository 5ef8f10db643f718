#include <algorithm>

#include <fmt/core.h>

#include "facetflow/framework/graph/compiler.h"
#include "facetflow/framework/graph/document/bounds.h"
#include "facetflow/framework/graph/plan/hoist.h"
#include "facetflow/framework/support/text.h"

namespace facetflow::internal {
namespace {

using Kind = Expression::Kind;
using Role = Loop::Binding::Role;

const InputSpec& times_spec() {
  static const InputSpec spec{.name = "times",
                              .types = {&type_of<int>()},
                              .is_param = true,
                              .info = {.help = "The number of rounds.", .min = 0}};
  return spec;
}

/// A list that comes from a parameter goes by that parameter's name.
std::string name_of_list(const Yaml& entry, const Expression& list) {
  if (entry.text.starts_with('$')) return entry.text.substr(1);
  return list.params.empty() ? entry.key : list.params.back()->name;
}

}  // namespace

Expression Compiler::compile_loop(const Yaml& yaml, bool parallel, Scope& scope) {
  Step step = new_step(yaml.key, yaml.find("type")->text, yaml.key_where, scope);
  step.loop = std::make_unique<Loop>();
  Loop& loop = *step.loop;
  loop.parallel = parallel;
  loop.over_lists = yaml.find("over") != nullptr;
  BlockBuilder& block =
      blocks_.emplace_back(BlockBuilder{.block = &loop.body, .outside = &scope, .step = &step});
  Scope& body =
      scopes_.emplace_back(Scope{.outer = &scope, .block = &block, .prefix = step.name + "/"});

  bind_rounds(yaml, parallel, body);
  if (!parallel) bind_states(yaml, body);
  compile_nodes(yaml.find("nodes"), body);
  std::vector<OutputSpec> outputs;
  if (!parallel) finish_states(yaml, body, outputs);
  collect(yaml, body, outputs);
  if (!parallel) bind_until(yaml, body, outputs);
  hoist_invariants(step, *scope.block->block);
  loop.needed = steps_to_run(loop.body, loop.round_results());
  block.step = nullptr;
  return add_step(std::move(step), outputs, scope);
}

void Compiler::bind_rounds(const Yaml& yaml, bool parallel, Scope& body) {
  const Yaml* times = parallel ? nullptr : yaml.find("times");
  const Yaml* over = yaml.find("over");
  if ((times != nullptr) == (over != nullptr) || (over != nullptr && over->is(Yaml::Kind::null)) ||
      (over != nullptr && over->is(Yaml::Kind::map) && over->items.empty())) {
    diagnostics_.error(yaml.key_where,
                       fmt::format("{} needs {}", in_quotes(yaml.key),
                                   parallel ? "'over'" : "either 'times' or 'over'"),
                       parallel ? "add 'over: {item: some_list}'"
                                : "write 'times: 10', or 'over: {item: some_list}'");
  }
  std::optional<std::size_t>& rounds = body.block->step->loop->rounds;
  if (times != nullptr) {
    const Expression value = evaluate(*times, body.outer);
    const Operand count = to_operand(value, times_spec(), *body.outer, yaml.key);
    body.block->bind(count, Role::count, {});
    body.block->is_open = value.is(Kind::open);
    const Slot slot = count.slot != no_slot ? body.outer->block->block->slots[count.slot] : Slot();
    if (slot.constant.is<int>()) rounds = slot.constant.as<int>();
  }

  const Yaml* first = nullptr;
  const auto name_of = [&](const Yaml& entry) { return name_of_list(entry, list_in(entry, body)); };
  for (const Yaml& entry : entries_of(over, "{item: some_list}", diagnostics_)) {
    const std::optional<std::size_t> own = bind_entries(entry, body);
    if (own && first != nullptr && own != rounds) {
      diagnostics_.error(
          blamed(blamed(entry.where, list_in(entry, body).where), list_in(*first, body).where),
          fmt::format("{} has {}, but {} has {}", in_quotes(name_of(entry)),
                      count_of(*own, "entry", "entries"), in_quotes(name_of(*first)),
                      rounds.value_or(0)),
          "they must be equally long");
    }
    if (!own || first != nullptr) continue;
    first = &entry;
    rounds = own;
  }
  // A written-out list is bound only where its entries are used, so it may need counting here.
  if (first != nullptr && rounds) {
    body.block->step->loop->counted_list = name_of(*first);
    const SlotId slot = body.outer->block->block->add_slot(
        {.type = &type_of<int>(), .constant = Value::of(static_cast<int>(*rounds))});
    body.block->bind({.name = "times", .slot = slot}, Role::count, {});
  }
}

/// Where a parameter's default is a list of maps, its maps say which keys there are, and what a key
/// that is left out stands for.
void Compiler::complete_entries(const GraphParam& param, Expression& value) {
  if (param.default_value == nullptr || !value.is(Kind::list)) return;
  const Expression defaults = evaluate(*param.default_value, nullptr);
  if (!defaults.is(Kind::list) || defaults.items.empty()) return;
  for (std::size_t i = 0; i < value.items.size(); ++i) {
    const Expression& model = defaults.items[std::min(i, defaults.items.size() - 1)];
    Expression& entry = value.items[i];
    if (!model.is(Kind::record) || !entry.is(Kind::record)) continue;
    std::vector<std::string> keys;
    for (const Expression& setting : model.items) {
      keys.push_back(setting.field);
      if (std::ranges::count(entry.items, setting.field, &Expression::field) == 0)
        entry.items.push_back(setting);
    }
    for (const Expression& setting : entry.items) {
      if (std::ranges::count(keys, setting.field) > 0) continue;
      diagnostics_.error(setting.where,
                         fmt::format("entry {} of {} has an unknown key {}", i + 1,
                                     in_quotes(param.name), in_quotes(setting.field)),
                         setting.field.find(':') != std::string::npos
                             ? "put a space after the colon"
                             : suggest(setting.field, keys, "keys"));
    }
  }
}

Expression Compiler::list_in(const Yaml& entry, const Scope& body) {
  const Expression list = evaluate(entry, body.outer);
  return list.is(Kind::word) && is_name(list) ? look_up(list) : list;
}

/// Declares one variable of `over`. Returns the list's length if it is known before running.
std::optional<std::size_t> Compiler::bind_entries(const Yaml& entry, Scope& body) {
  const Expression list = list_in(entry, body);
  const ValueType* type = list.is(Kind::wire) ? infer_type(list) : nullptr;

  if (list.is(Kind::open)) body.block->is_open = true;
  if (list.is_withdrawn) {
    const SlotId slot = body.outer->block->block->add_slot(
        {.type = &type_of<int>(), .label = "$" + list.params.front()->name, .is_withdrawn = true});
    body.block->bind({.name = "times", .slot = slot}, Role::count, {});
  }

  Expression variable;
  if (type != nullptr && type->element != nullptr) {
    const Operand outside{.name = entry.key,
                          .slot = body.outer->block->import(*list.block, list.slot)};

    variable =
        wire_to(*body.block, body.block->bind(outside, Role::entries,
                                              {.type = type->element, .label = "$" + entry.key}));
  } else if (list.is(Kind::list) || list.is(Kind::entry) || list.is(Kind::open)) {
    variable = {.kind = Kind::entry,
                .where = entry.where,
                .text = entry.key,
                .items = {list},
                .block = body.block};
  } else if (!list.is(Kind::broken)) {
    const std::string name = list.params.empty() ? entry.key : list.params.front()->name;
    diagnostics_.error(list.where, fmt::format("{} must be a list", in_quotes(name)),
                       "write it in brackets, like [1, 2, 0], or name a list output");
  }
  declare_variable(entry, std::move(variable), body);
  return list.is(Kind::list) ? std::optional(list.items.size()) : std::nullopt;
}

void Compiler::bind_states(const Yaml& yaml, Scope& body) {
  for (const Yaml& entry : entries_of(yaml.find("start"), "{current: input}", diagnostics_)) {
    Expression state = to_wire(evaluate(entry, body.outer), entry.key, *body.outer);
    if (state.is(Kind::wire)) {
      state = wire_to(*body.block,
                      body.block->bind({.name = entry.key, .slot = state.slot}, Role::state,
                                       {.type = infer_type(state), .label = entry.key}));
    }
    declare_variable(entry, std::move(state), body);
  }
}

void Compiler::finish_states(const Yaml& yaml, Scope& body, std::vector<OutputSpec>& outputs) {
  const Yaml* next = yaml.find("next");
  std::vector<std::string> names;
  for (const Yaml& entry : entries_of(yaml.find("start"), "{current: input}", diagnostics_)) {
    names.push_back(entry.key);
    const Expression& state = body.variables[entry.key];
    const ValueType* type = state.is(Kind::wire) ? infer_type(state) : nullptr;
    outputs.push_back({.name = entry.key, .type = type});
    const Yaml* source = next != nullptr ? next->find(entry.key) : nullptr;
    if (source == nullptr) {
      diagnostics_.error(entry.key_where, fmt::format("{} has no next value", in_quotes(entry.key)),
                         fmt::format("add 'next: {{{}: some_node}}'", entry.key));
    }
    if (source == nullptr || type == nullptr) continue;

    const Operand operand =
        to_operand(evaluate(*source, &body), {.name = entry.key, .types = {type}}, body, yaml.key);
    auto& bindings = body.block->step->loop->bindings;
    Loop::Binding& binding = *std::ranges::find(bindings, state.slot, &Loop::Binding::inner);
    binding.next = operand.slot != no_slot ? operand.slot : state.slot;  // It may be left open.
    binding.convert_next = operand.convert;
  }
  if (!entries_of(next, "{current: some_node}", diagnostics_).empty()) {
    check_keys(*next, names, "'start'", diagnostics_);
  }
}

void Compiler::collect(const Yaml& yaml, Scope& body, std::vector<OutputSpec>& outputs) {
  for (const Yaml& entry : entries_of(yaml.find("collect"), "{results: some_node}", diagnostics_)) {
    check_name(entry, diagnostics_);
    if (std::ranges::count(outputs, entry.key, &OutputSpec::name) > 0) {
      diagnostics_.error(entry.key_where, fmt::format("the name {} is taken", in_quotes(entry.key)),
                         "a carried value is an output of that name already");
    }
    const Expression value = to_wire(evaluate(entry, &body), entry.key, body);
    const bool usable = value.is(Kind::wire);
    outputs.push_back({.name = entry.key, .type = usable ? &list_of(*infer_type(value)) : nullptr});
    if (usable) body.block->step->loop->collected.push_back(value.slot);
  }
}

void Compiler::bind_until(const Yaml& yaml, Scope& body, std::vector<OutputSpec>& outputs) {
  const Yaml* until = yaml.find("until");
  if (until == nullptr) return;
  Expression value = evaluate(*until, &body);
  if (value.is(Kind::word) && value.scope != nullptr) value = to_wire(value, "until", body);
  body.block->step->loop->until =
      to_operand(value, {.name = "until", .types = {&type_of<bool>()}}, body, yaml.key).slot;
  if (std::ranges::count(outputs, "rounds", &OutputSpec::name) == 0)
    outputs.push_back({.name = "rounds", .type = &type_of<int>()});
}

/// A file to read whose name has a round's number, as the entry of a list of the files: they must
/// all be known beforehand, since they count in cache keys. Nothing for any other name.
std::optional<Expression> Compiler::numbered_input(const Expression& path, const Scope& scope) {
  for (BlockBuilder* body = scope.block; body->outside != nullptr; body = body->outside->block) {
    const auto name_in = [&](std::size_t round) {
      return numbered(path.text, *body->step, body == scope.block, round);
    };
    if (name_in(0) == path.text) continue;
    const std::size_t rounds =
        body->step->loop->rounds.value_or(body->is_open ? 0 : bounds::numbered_files + 1);
    if (rounds > bounds::numbered_files) {
      diagnostics_.error(path.where,
                         fmt::format("to read numbered files, {} needs a known number of rounds, "
                                     "up to {}",
                                     in_quotes(body->step->name), bounds::numbered_files),
                         "write out its 'times' or one of its lists");
      return Expression();
    }
    Expression files{.kind = Kind::list, .where = path.where};
    for (std::size_t round = 0; round < rounds; ++round) {
      files.items.push_back(
          copy({.kind = Kind::word, .where = path.where, .text = name_in(round)}, path.where));
    }
    return Expression{
        .kind = Kind::entry, .where = path.where, .text = "index", .items = {files}, .block = body};
  }
  return std::nullopt;
}

void Compiler::declare_variable(const Yaml& entry, Expression value, Scope& body) {
  check_name(entry, diagnostics_);
  if (!body.variables.insert_or_assign(entry.key, std::move(value)).second) {
    diagnostics_.error(entry.key_where, fmt::format("the name {} is taken", in_quotes(entry.key)),
                       "'over' and 'start' need different names");
  }
}

}  // namespace facetflow::internal
