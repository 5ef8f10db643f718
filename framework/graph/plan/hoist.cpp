#include "facetflow/framework/graph/plan/hoist.h"

#include <algorithm>

namespace facetflow::internal {
namespace {

/// By step of the body: whether it neither varies nor writes, and some round is sure to need it.
std::vector<bool> find_invariants(const Loop& loop) {
  const Block& body = loop.body;
  std::vector<bool> steady(body.slots.size());
  for (SlotId slot = 0; slot < steady.size(); ++slot)
    steady[slot] = static_cast<bool>(body.slots[slot].constant);
  for (const Loop::Binding& binding : loop.bindings) {
    if (binding.role == Loop::Binding::Role::capture) steady[binding.inner] = true;
  }
  const auto is_invariant = [&](const Step& step) {
    return !step.writes_files() && std::ranges::all_of(step.inputs, [&](const Operand& input) {
      return input.slot == no_slot || steady[input.slot];
    });
  };
  for (const Step& step : body.steps) {
    for (const Result& output : step.outputs) steady[output.slot] = is_invariant(step);
  }
  // A case is sure to be needed only if its choice is made in every round, and they all run.
  std::vector<bool> always(body.steps.size());
  const auto find_needed = [&] {
    return steps_to_run(body, loop.round_results(), [&](const Step& step, std::size_t input) {
      return !step.choice || input == 0 || is_invariant(step) ||
             (step.choice->needs_every_case && loop.until == no_slot &&
              always[static_cast<std::size_t>(&step - body.steps.data())]);
    });
  };
  always = find_needed();
  std::vector<bool> invariants = find_needed();
  for (std::size_t i = 0; i < invariants.size(); ++i)
    invariants[i] = invariants[i] && is_invariant(body.steps[i]);
  return invariants;
}

/// Makes the loop capture just those slots of its body that are read there and filled `outside`.
void bind_captures(Step& step, const std::vector<SlotId>& outside) {
  Loop& loop = *step.loop;
  for (std::size_t i = loop.bindings.size(); i-- > 0;) {
    if (loop.bindings[i].role != Loop::Binding::Role::capture) continue;
    loop.bindings.erase(loop.bindings.begin() + static_cast<std::ptrdiff_t>(i));
    step.inputs.erase(step.inputs.begin() + static_cast<std::ptrdiff_t>(i));
  }
  std::vector<SlotId> read = loop.round_results();
  for (const Step& inner : loop.body.steps) {
    for (const Operand& input : inner.inputs) read.push_back(input.slot);
  }
  std::ranges::sort(read);
  for (SlotId slot = 0; slot < outside.size(); ++slot) {
    if (outside[slot] == no_slot || !std::ranges::binary_search(read, slot)) continue;
    step.inputs.push_back({.slot = outside[slot]});
    loop.bindings.push_back({.role = Loop::Binding::Role::capture, .inner = slot});
  }
}

}  // namespace

void hoist_invariants(Step& loop, Block& outer) {
  Block& body = loop.loop->body;
  const std::vector<bool> invariants = find_invariants(*loop.loop);
  if (loop.loop->rounds.value_or(0) == 0) {
    for (std::size_t index = 0; index < invariants.size(); ++index) {
      if (!invariants[index]) continue;
      for (const Result& output : body.steps[index].outputs)
        loop.loop->steady.push_back(output.slot);
    }
    return;
  }
  std::vector<SlotId> outside(body.slots.size(), no_slot);
  for (std::size_t i = 0; i < loop.inputs.size(); ++i) {
    const Loop::Binding& binding = loop.loop->bindings[i];
    if (binding.role == Loop::Binding::Role::capture) outside[binding.inner] = loop.inputs[i].slot;
  }
  std::vector<Group> around = loop.groups;
  around.push_back({loop.local_name, loop.type, loop.name});

  std::vector<Step> steps = std::exchange(body.steps, {});
  for (std::size_t index = 0; index < steps.size(); ++index) {
    Step& step = steps[index];
    if (!invariants[index]) {
      body.steps.push_back(std::move(step));
      continue;
    }
    for (Operand& input : step.inputs) {
      if (input.slot == no_slot) continue;
      const Slot& slot = body.slots[input.slot];
      input.slot = slot.constant ? outer.add_slot(slot) : outside[input.slot];
    }
    for (Result& output : step.outputs)
      output.slot = outside[output.slot] = outer.add_slot(body.slots[output.slot]);
    step.groups.insert(step.groups.begin(), around.begin(), around.end());
    outer.steps.push_back(std::move(step));
  }
  bind_captures(loop, outside);
}

}  // namespace facetflow::internal
