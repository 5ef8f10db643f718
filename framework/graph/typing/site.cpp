#include "facetflow/framework/graph/typing/site.h"

namespace facetflow::internal {

SlotId Site::import(const Block& owner, SlotId slot) const {
  if (&owner == block) return slot;
  const SlotId passed = loop->outside->import(owner, slot);
  const auto [entry, first] = loop->captured.try_emplace(passed);
  if (first) {
    entry->second = loop->bind({.slot = passed}, Loop::Binding::Role::capture,
                               {.type = owner.slots[slot].type});
  }
  return entry->second;
}

SlotId OpenLoop::bind(Operand operand, Loop::Binding::Role role, Slot inner_slot,
                      std::size_t axis) {
  const SlotId inner =
      inner_slot.type != nullptr ? step.loop->body.add_slot(std::move(inner_slot)) : no_slot;
  step.inputs.push_back(std::move(operand));
  step.loop->bindings.push_back({.role = role, .inner = inner, .axis = axis});
  return inner;
}

}  // namespace facetflow::internal
