#include "facetflow/framework/graph/typing/loops.h"

#include <algorithm>

#include <fmt/format.h>

#include "facetflow/framework/graph/document/bounds.h"
#include "facetflow/framework/graph/plan/hoist.h"
#include "facetflow/framework/graph/typing/operands.h"
#include "facetflow/framework/support/text.h"

namespace facetflow::internal {
namespace {

using Kind = Meaning::Kind;
using Role = Loop::Binding::Role;

/// One of the lists in `over`.
struct EntryList {
  const Yaml* yaml;
  Meaning value;

  /// A list that comes from a parameter goes by that parameter's name.
  [[nodiscard]] std::string name() const {
    if (yaml->text.starts_with('$') && !value.asks_if_given) return yaml->text.substr(1);
    return value.params.empty() ? yaml->key : value.params.back()->name;
  }
};

class LoopBuilder {
 public:
  LoopBuilder(Typing& typing, const ResolvedLoop& source, const Yaml& yaml, const Site& site)
      : typing_(&typing),
        source_(&source),
        open_{.step = typing.new_step(yaml.key, yaml.find("type")->text, yaml.key_where, site),
              .outside = &site} {
    open_.step.loop = std::make_unique<Loop>(
        Loop{.parallel = source.parallel, .over_lists = !source.over.empty()});
    body_ = {.block = &loop().body,
             .loop = &open_,
             .scope = &source.scope,
             .facade = site.facade,
             .is_bypassed = site.is_bypassed};
    open_.inside = &body_;
  }

  Meaning build(const std::function<void(const Site&)>& add_body) {
    if (source_->times) bind_times(*source_->times);
    source_->is_grid ? bind_grid() : bind_lists();
    if (source_->seconds != nullptr) {
      loop().seconds = loop().body.add_slot({.type = &type_of<double>(), .label = "$seconds"});
      typing_->names.define(*source_->seconds, wire_to(loop().body, loop().seconds));
    }
    std::vector<Meaning> states;
    for (const ResolvedValue& first : source_->start) states.push_back(bind_state(first));
    add_body(body_);
    for (std::size_t i = 0; i < states.size(); ++i)
      carry(source_->start[i].yaml->key, states[i], source_->next[i]);
    for (const ResolvedValue& value : source_->collect) collect(value);
    if (source_->until) bind_until(*source_->until);
    if (loop().seconds == no_slot) hoist_invariants(open_.step, *outside().block);
    loop().needed = steps_to_run(loop().body, loop().round_results());
    if (loop().seconds != no_slot && std::ranges::count(loop().needed, true) == 0 &&
        !loop().body.steps.empty() && !open_.has_open_rounds && !typing_->diagnostics->any()) {
      typing_->diagnostics->error(
          source_->seconds->where,
          "there is nothing to time, since only the nodes that are needed run",
          "collect a result too");
    }
    return add_step(std::move(open_.step), outputs_, *outside().block);
  }

 private:
  [[nodiscard]] Loop& loop() const { return *open_.step.loop; }
  [[nodiscard]] const Site& outside() const { return *open_.outside; }

  Operand operand_of(const Meaning& value, const InputSpec& spec, const Site& site) {
    return to_operand(*typing_, value, spec, site, open_.step.local_name);
  }

  Meaning wire_of(const ResolvedValue& value, const Site& site) {
    return to_wire(*typing_, typing_->names.evaluate(value), value.yaml->key, site);
  }

  void define(const Yaml& variable, Meaning value) {
    typing_->names.define(*source_->scope.own(Symbol::Kind::variable, variable.key),
                          std::move(value));
  }

  void bind_times(const ResolvedValue& times) {
    const InputSpec spec{.name = "times",
                         .types = {&type_of<int>()},
                         .is_param = true,
                         .info = {.help = "The number of rounds.", .min = 0}};
    const Meaning value = typing_->names.evaluate(times);
    const Operand count = operand_of(value, spec, outside());
    open_.bind(count, Role::count);
    open_.has_open_rounds = value.is(Kind::open);
    const Value known =
        count.slot != no_slot ? outside().block->slots[count.slot].constant : Value();
    if (known.is<int>()) loop().rounds = known.as<int>();
    loop().axes = {loop().rounds.value_or(0)};
  }

  void bind_count(Slot count, std::size_t axis) {
    count.type = &type_of<int>();
    open_.bind({.name = "times", .slot = outside().block->add_slot(std::move(count))}, Role::count,
               {}, axis);
  }

  void bind_grid() {
    loop().axes.clear();
    double rounds = 1;
    bool is_known = true;
    for (const ResolvedValue& source : source_->over) {
      const EntryList list{source.yaml, typing_->names.follow(typing_->names.evaluate(source))};
      const std::size_t axis = loop().axes.size();
      define(*list.yaml, bind_entries(list, axis));
      loop().axes.push_back(list.value.items.size());
      is_known = is_known && list.value.is(Kind::list);
      if (!list.value.is(Kind::list)) continue;
      rounds *= static_cast<double>(list.value.items.size());
      bind_count({.constant = Value::of(static_cast<int>(list.value.items.size()))}, axis);
    }
    if (rounds > bounds::grid_rounds) {
      typing_->diagnostics->error(
          open_.step.where,
          fmt::format("a grid is limited to {} combinations", bounds::grid_rounds),
          "shorten its lists");
    } else if (is_known) {
      loop().rounds = static_cast<std::size_t>(rounds);
    }
  }

  void bind_lists() {
    std::optional<EntryList> first;  // Of those that are written out.
    for (const ResolvedValue& source : source_->over) {
      const EntryList list{source.yaml, typing_->names.follow(typing_->names.evaluate(source))};
      define(*list.yaml, bind_entries(list, 0));
      if (!list.value.is(Kind::list)) continue;
      if (!first) first = list;
      if (list.value.items.size() == first->value.items.size()) continue;
      typing_->diagnostics->error(
          blamed(blamed(list.yaml->where, list.value.where), first->value.where),
          fmt::format("{} has {}, but {} has {}", in_quotes(list.name()),
                      count_of(list.value.items.size(), "entry", "entries"),
                      in_quotes(first->name()), first->value.items.size()),
          source_->parallel && list.value.params.empty()
              ? "they must be equally long, or write 'grid' for 'over' to run every combination"
              : "they must be equally long");
    }
    if (!first) return;
    // A written-out list is bound only where its entries are used, so it needs counting here.
    loop().rounds = first->value.items.size();
    loop().axes = {first->value.items.size()};
    loop().counted_list = first->name();
    bind_count({.constant = Value::of(static_cast<int>(first->value.items.size()))}, 0);
  }

  /// Returns the meaning of the list's variable.
  Meaning bind_entries(const EntryList& entries, std::size_t axis) {
    const Meaning& list = entries.value;
    const std::string& key = entries.yaml->key;
    const std::string name = list.params.empty() ? key : list.params.front()->name;
    if (list.is(Kind::open)) open_.has_open_rounds = true;
    if (list.is_withdrawn) bind_count({.label = "$" + name, .is_withdrawn = true}, axis);

    if (const ValueType* type = list.wire_type(); type != nullptr && type->element != nullptr) {
      const Operand whole{.name = key, .slot = outside().import(*list.block, list.slot)};
      return wire_to(loop().body, open_.bind(whole, Role::entries,
                                             {.type = type->element, .label = "$" + key}, axis));
    }
    if (list.is(Kind::list) || list.is(Kind::entry) || list.is(Kind::open)) {
      // A default that is not in effect still shows how its entries would be used.
      const Meaning written{
          .kind = Kind::list, .where = list.where, .items = list.items, .params = list.params};
      return {.kind = Kind::entry,
              .where = entries.yaml->where,
              .text = key,
              .items = {list.is_withdrawn && !list.items.empty() ? written : list},
              .loop = &open_,
              .axis = axis};
    }
    if (!list.is(Kind::broken)) {
      typing_->diagnostics->error(list.where, fmt::format("{} must be a list", in_quotes(name)),
                                  "write it in brackets, like [1, 2, 0], or name a list output");
    }
    return {};
  }

  Meaning bind_state(const ResolvedValue& first) {
    const std::string& name = first.yaml->key;
    Meaning state = wire_of(first, outside());
    if (state.is(Kind::wire)) {
      state = wire_to(loop().body, open_.bind({.name = name, .slot = state.slot}, Role::state,
                                              {.type = state.wire_type(), .label = name}));
    }
    define(*first.yaml, state);
    return state;
  }

  void carry(const std::string& name, const Meaning& state, const ResolvedValue& next) {
    outputs_.push_back({.name = name, .type = state.wire_type()});
    if (!state.is(Kind::wire)) return;
    const Operand operand = operand_of(typing_->names.evaluate(next),
                                       {.name = name, .types = {state.wire_type()}}, body_);
    Loop::Binding& binding = *std::ranges::find(loop().bindings, state.slot, &Loop::Binding::inner);
    binding.next = operand.slot != no_slot ? operand.slot : state.slot;  // It may be left open.
    binding.convert_next = operand.convert;
  }

  void collect(const ResolvedValue& source) {
    const Meaning value = wire_of(source, body_);
    const bool usable = value.is(Kind::wire);
    outputs_.push_back(
        {.name = source.yaml->key, .type = usable ? &list_of(*value.wire_type()) : nullptr});
    if (usable) loop().collected.push_back(value.slot);
  }

  void bind_until(const ResolvedValue& until) {
    Meaning value = typing_->names.evaluate(until);
    if (value.is(Kind::word) && value.source != nullptr)
      value = to_wire(*typing_, value, "until", body_);
    loop().until = operand_of(value, {.name = "until", .types = {&type_of<bool>()}}, body_).slot;
    if (std::ranges::count(outputs_, "rounds", &OutputSpec::name) == 0)
      outputs_.push_back({.name = "rounds", .type = &type_of<int>()});
  }

  Typing* typing_;
  const ResolvedLoop* source_;
  OpenLoop open_;
  Site body_;
  std::vector<OutputSpec> outputs_;
};

}  // namespace

Meaning add_loop(Typing& typing, const ResolvedLoop& loop, const Yaml& yaml, const Site& site,
                 const std::function<void(const Site&)>& add_body) {
  return LoopBuilder(typing, loop, yaml, site).build(add_body);
}

}  // namespace facetflow::internal
