#include "facetflow/framework/graph/plan/plan.h"

#include <algorithm>

#include "facetflow/framework/support/text.h"

namespace facetflow::internal {

std::size_t Step::case_for(const Value& by) const {
  const auto found = std::find_if(inputs.begin() + 1, inputs.end(),
                                  [&](const Operand& input) { return input.name == to_text(by); });
  return found != inputs.end() ? static_cast<std::size_t>(found - inputs.begin()) : 0;
}

bool Step::writes_files() const {
  if (loop) return std::ranges::any_of(loop->body.steps, &Step::writes_files);
  return node != nullptr && node->writes_files();
}

bool Step::worth_storing() const {
  return (loop || (node != nullptr && !node->cheap)) && !writes_files() && !is_superseded;
}

void mark_superseded(Block& block, std::span<const SlotId> results) {
  std::vector<int> readers(block.slots.size());
  std::vector<bool> superseded(block.slots.size());
  for (const SlotId slot : results) {
    if (slot != no_slot) ++readers[slot];
  }
  for (const Step& step : block.steps) {
    for (std::size_t i = 0; i < step.inputs.size(); ++i) {
      const SlotId slot = step.inputs[i].slot;
      if (slot == no_slot) continue;
      ++readers[slot];
      superseded[slot] = step.node != nullptr && i < step.node->inputs.size() &&
                         step.node->inputs[i].is_superseded;
    }
  }
  for (Step& step : block.steps) {
    step.is_superseded = step.outputs.size() == 1 && readers[step.outputs[0].slot] == 1 &&
                         superseded[step.outputs[0].slot];
    if (step.loop) mark_superseded(step.loop->body, step.loop->round_results());
  }
}

SlotId Block::add_slot(Slot slot) {
  slots.push_back(std::move(slot));
  return slots.size() - 1;
}

std::vector<SlotId> Loop::round_results() const {
  std::vector<SlotId> slots;
  for (const Binding& binding : bindings) {
    if (binding.role == Binding::Role::state) slots.push_back(binding.next);
  }
  slots.insert(slots.end(), collected.begin(), collected.end());
  if (until != no_slot) slots.push_back(until);
  return slots;
}

template <class File>
std::vector<std::filesystem::path> Plan::files() const {
  std::vector<std::filesystem::path> paths;
  const std::function<void(const Value&)> add_value = [&](const Value& value) {
    if (value && value.type().element != nullptr) std::ranges::for_each(value.items(), add_value);
    if (value.is<File>() && std::ranges::count(paths, value.as<File>().path) == 0) {
      paths.push_back(value.as<File>().path);
    }
  };
  const std::function<void(const Block&)> add_block = [&](const Block& block) {
    for (const Slot& slot : block.slots) add_value(slot.constant);
    for (const Step& step : block.steps) {
      if (step.loop) add_block(step.loop->body);
    }
  };
  add_block(top);
  return paths;
}

template std::vector<std::filesystem::path> Plan::files<InputFile>() const;
template std::vector<std::filesystem::path> Plan::files<OutputFile>() const;

void for_each_step(const Plan& plan, const std::function<void(const Step&, const Step&)>& visit) {
  const std::function<void(const Step&, const Step&)> descend = [&](const Step& step,
                                                                    const Step& top) {
    visit(step, top);
    if (!step.loop) return;
    for (const Step& inner : step.loop->body.steps) descend(inner, top);
  };
  for (const Step& step : plan.top.steps) descend(step, step);
}

std::vector<bool> steps_to_run(const Block& block, std::span<const SlotId> wanted,
                               const ReadsInput& reads) {
  const auto runs = [&](std::size_t index, bool is_read) {
    return is_read || block.steps[index].writes_files();
  };
  return trace_back(block, wanted, runs, reads);
}

std::set<std::size_t> ids_of_steps_to_run(const Plan& plan, std::span<const SlotId> wanted) {
  std::set<std::size_t> ids;
  const std::function<void(const Block&, const std::vector<bool>&)> add =
      [&](const Block& block, const std::vector<bool>& runs) {
        for (std::size_t index = 0; index < runs.size(); ++index) {
          const Step& step = block.steps[index];
          if (!runs[index]) continue;
          ids.insert(step.id);
          if (step.loop) add(step.loop->body, step.loop->needed);
        }
      };
  add(plan.top, steps_to_run(plan.top, wanted));
  return ids;
}

std::vector<bool> steps_leading_to(const Block& block, std::size_t index) {
  return trace_back(block, {},
                    [&](std::size_t other, bool is_read) { return is_read || other == index; });
}

std::vector<bool> trace_back(const Block& block, std::span<const SlotId> wanted,
                             const std::function<bool(std::size_t, bool)>& runs,
                             const ReadsInput& reads) {
  std::vector<bool> read(block.slots.size());
  for (const SlotId slot : wanted) {
    if (slot != no_slot) read[slot] = true;
  }
  std::vector<bool> result(block.steps.size());
  for (std::size_t index = block.steps.size(); index-- > 0;) {
    const Step& step = block.steps[index];
    result[index] = runs(index, std::ranges::any_of(step.outputs, [&](const Result& output) {
                           return read[output.slot];
                         }));
    for (std::size_t i = 0; result[index] && i < step.inputs.size(); ++i) {
      if (step.inputs[i].slot != no_slot && (!reads || reads(step, i)))
        read[step.inputs[i].slot] = true;
    }
  }
  return result;
}

std::size_t entry_of_round(std::span<const std::size_t> axes, std::size_t axis, std::size_t round) {
  if (axis == Loop::all_axes) return round;
  for (const std::size_t faster : axes.subspan(axis + 1)) round /= faster;
  return round % axes[axis];
}

std::string spelt_out(std::string path, const Step& loop, bool innermost, std::size_t round) {
  path = numbered(std::move(path), loop, innermost, round);
  for (const auto& [text, axis, entries, slot] : loop.loop->placeholders) {
    const bool is_known = !entries.empty() && loop.loop->rounds.value_or(0) > 0;
    path = replace_all(std::move(path), text,
                       is_known
                           ? entries[entry_of_round(loop.loop->axes, axis, round) % entries.size()]
                           : std::to_string(round));
  }
  return path;
}

std::string numbered(std::string path, const Step& loop, bool innermost, std::size_t round) {
  const std::string number = std::to_string(round);
  if (innermost) path = replace_all(std::move(path), "{index}", number);
  return replace_all(std::move(path), "{" + loop.local_name + ".index}", number);
}

}  // namespace facetflow::internal
