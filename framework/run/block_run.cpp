#include "facetflow/framework/run/block_run.h"

#include <algorithm>

#include <fmt/format.h>

#include "facetflow/framework/run/execute.h"
#include "facetflow/framework/support/text.h"

namespace facetflow::internal {
namespace {

/// Whether `step` is a loop with such a step somewhere within it.
bool holds(const Step& step, const std::function<bool(const Step&)>& is_sought) {
  return step.loop && std::ranges::any_of(step.loop->body.steps, [&](const Step& inner) {
           return is_sought(inner) || holds(inner, is_sought);
         });
}

bool holds(const Step& step, const std::set<std::size_t>& ids) {
  return !ids.empty() && holds(step, [&](const Step& inner) { return ids.contains(inner.id); });
}

void add_remarks(std::vector<Remark>& remarks, std::span<const Remark> more,
                 std::size_t most = SIZE_MAX) {
  for (const Remark& remark : more) {
    if (remarks.size() < most && std::ranges::count(remarks, remark) == 0)
      remarks.push_back(remark);
  }
}

}  // namespace

BlockRun::BlockRun(const Block& block, std::vector<SlotId> wanted, bool is_whole)
    : block_(&block),
      wanted_(std::move(wanted)),
      result_count_(wanted_.size()),
      is_whole_(is_whole),
      values_(block.slots.size()) {}

void BlockRun::start(const Context& context) {
  context_ = &context;
  states_.assign(block_->steps.size(), State::unknown);
  if (context.keys != nullptr) inherit_remarks();
  wanted_.resize(result_count_);
  const std::set<std::size_t>& watched = context.options->watched;
  for (std::size_t index = 0; index < states_.size(); ++index) {
    const Step& step = block_->steps[index];
    if (!step.outputs.empty() && values_[step.outputs[0].slot]) states_[index] = State::done;
    if (!is_whole_ || (!watched.contains(step.id) && !holds(step, watched))) continue;
    for (const Result& output : step.outputs) wanted_.push_back(output.slot);
  }
}

/// A round's results may later be found by a graph that has the steps before them in its own block.
void BlockRun::inherit_remarks() {
  constexpr std::size_t most = 100;  // For a loop that warns in each of many rounds.
  std::vector<Remark> earlier(context_->remarks.begin(), context_->remarks.end());
  for (std::size_t i = 0; i < result_count_ && !remarks_.empty(); ++i)
    add_remarks(earlier, remarks_[wanted_[i]], most);
  remarks_.assign(values_.size(), {});
  for (SlotId slot = 0; slot < values_.size(); ++slot) {
    if (values_[slot]) remarks_[slot] = earlier;
  }
}

std::vector<bool> BlockRun::predict(const Context& context) {
  start(context);
  return find_needed(wanted_, is_whole_);
}

Scheduler::Outcome BlockRun::run(const Context& context) {
  start(context);
  std::vector<std::string> failures;
  std::vector<bool> runs = find_needed(wanted_, is_whole_);
  // A choice by a node's output waits for that node. All that is computed meanwhile is kept, since
  // the chosen case may need it.
  while (unsettled_ != no_slot) {
    runs = find_needed(std::vector{unsettled_}, false);
    std::vector<SlotId> kept;
    for (SlotId slot = 0; slot < values_.size(); ++slot) {
      if (values_[slot]) kept.push_back(slot);
    }
    for (std::size_t index = 0; index < runs.size(); ++index) {
      if (!runs[index]) continue;
      states_[index] = State::done;
      for (const Result& output : block_->steps[index].outputs) kept.push_back(output.slot);
    }
    Scheduler::Outcome part = schedule(runs, kept);
    for (std::size_t i = 0; i < kept.size(); ++i) values_[kept[i]] = std::move(part.kept[i]);
    failures.insert(failures.end(), part.failures.begin(), part.failures.end());
    runs = find_needed(wanted_, is_whole_);
  }
  Scheduler::Outcome outcome = schedule(runs, wanted_);
  outcome.kept.resize(result_count_);
  outcome.failures.insert(outcome.failures.begin(), failures.begin(), failures.end());
  return outcome;
}

const Value& BlockRun::known(SlotId slot) const {
  return values_[slot] ? values_[slot] : block_->slots[slot].constant;
}

std::vector<bool> BlockRun::find_needed(std::span<const SlotId> wanted, bool with_writers) {
  const RunOptions& options = *context_->options;
  std::vector<SlotId> open;  // The unknown `by`s, from the last choice to the first.
  std::vector<bool> coming(block_->slots.size());
  std::vector<bool> runs = trace_back(
      *block_, wanted,
      [&](std::size_t index, bool is_read) {
        const Step& step = block_->steps[index];
        const bool writes = step.writes_files();
        const bool needed = is_read || (writes && with_writers && options.write_files);
        const bool is_run = needed && states_[index] != State::done && (writes || !load(index));
        for (const Result& output : step.outputs) coming[output.slot] = is_run;
        return is_run;
      },
      [&](const Step& step, std::size_t input) {
        if (!step.choice) return true;
        const Value& by = known(step.inputs[0].slot);
        if (input == 0 && !by) open.push_back(step.inputs[0].slot);
        return input == 0 || (by ? step.case_for(by) == input : options.dry_run);
      });
  unsettled_ = no_slot;
  for (const SlotId by : open) {
    if (known(by)) return find_needed(wanted, with_writers);  // It has just come from the cache.
    if (coming[by]) unsettled_ = by;                          // Otherwise it has failed.
  }
  return runs;
}

bool BlockRun::load(std::size_t index) {
  const Step& step = block_->steps[index];
  const Keys* keys = context_->keys;
  const RunOptions& options = *context_->options;
  if (keys == nullptr || states_[index] == State::missed || holds(step, options.watched))
    return false;
  const auto found = context_->cache->find(*block_, step, keys->steps[index].key, !options.dry_run);
  states_[index] = found ? State::done : State::missed;
  if (!found) return false;
  for (std::size_t i = 0; i < step.outputs.size(); ++i) {
    const SlotId slot = step.outputs[i].slot;
    values_[slot] = found->outputs[i].with_key(keys->slots[slot]);
    remarks_[slot] = found->remarks;
  }
  context_->monitor->produced(step, found->outputs);
  context_->monitor->mark(step, Status::cached);
  if (!options.dry_run) repeat(found->remarks, index);
  return true;
}

/// Each is given for the steps with its key on the way to the step `index`.
void BlockRun::repeat(std::span<const Remark> remarks, std::size_t index) const {
  if (remarks.empty()) return;
  const Keys& keys = *context_->keys;
  const std::vector<bool> on_the_way = steps_leading_to(*block_, index);
  for (const Remark& remark : remarks) {
    for (std::size_t i = 0; i < on_the_way.size(); ++i) {
      if (!on_the_way[i] || keys.steps[i].key != remark.step) continue;
      const Step& step = block_->steps[i];
      const std::string name = step.name + remark.inner;
      const bool is_there = holds(step, [&](const Step& inner) { return inner.name == name; });
      const std::size_t file = remark.file.value_or(keys.files[i].size());
      const std::string path =
          file < keys.files[i].size() ? keys.files[i][file].path().string() : "";
      context_->warn(is_there ? name : step.name, path + remark.text);
    }
  }
}

Scheduler::Outcome BlockRun::schedule(const std::vector<bool>& runs,
                                      const std::vector<SlotId>& kept) {
  if (!scheduler_ || scheduled_.first != runs || scheduled_.second != kept) {
    scheduled_ = {runs, kept};
    scheduler_ = std::make_unique<Scheduler>(
        *block_, runs, kept,
        [this](std::size_t index, std::vector<Value> inputs) {
          return execute_and_store(index, std::move(inputs));
        },
        context_->keys != nullptr);
  }
  for (std::size_t index = 0; context_->round == nullptr && index < runs.size(); ++index) {
    if (runs[index]) context_->monitor->expect(block_->steps[index]);
  }
  for (SlotId slot = 0; slot < values_.size(); ++slot) {
    if (values_[slot]) scheduler_->set(slot, std::exchange(values_[slot], {}));
  }
  return scheduler_->run();
}

Scheduler::Done BlockRun::execute_and_store(std::size_t index, std::vector<Value> inputs) {
  const Step& step = block_->steps[index];
  const Keys* keys = context_->keys;
  if (keys == nullptr) return {execute(*block_, step, std::move(inputs), *context_)};

  Listener listener{.outer = context_->listener};
  Context listening = *context_;
  listening.listener = &listener;
  Results results;
  for (const Operand& input : step.inputs) {
    if (input.slot != no_slot) add_remarks(results.remarks, remarks_[input.slot]);
  }
  listening.remarks = results.remarks;
  results.outputs = execute(*block_, step, std::move(inputs), listening);
  // The keys of this step and of all after it describe the files as they were hashed. The graph's
  // own writers come after its readers, but both may be within one loop.
  for (const FileStamp& file : keys->files[index]) {
    if (file.unchanged() || (step.loop && context_->monitor->has_written(file.path()))) continue;
    const std::string reason =
        fmt::format("{} changed while the graph was running; run it again", file.path().string());
    context_->monitor->finished(step, Status::failed, 0, reason);
    throw Error(failure_of(step, reason));
  }
  std::ranges::move(own_remarks(index, listener), std::back_inserter(results.remarks));
  for (std::size_t i = 0; i < step.outputs.size(); ++i) {
    results.outputs[i] = results.outputs[i].with_key(keys->slots[step.outputs[i].slot]);
    remarks_[step.outputs[i].slot] = results.remarks;
  }
  return {results.outputs, [cache = context_->cache, &step, key = keys->steps[index].key, results] {
            cache->store(step, key, results);
          }};
}

std::vector<Remark> BlockRun::own_remarks(std::size_t index, const Listener& listener) const {
  const Step& step = block_->steps[index];
  std::vector<Remark> remarks;
  const std::vector<FileStamp>& files = context_->keys->files[index];
  for (const auto& [node, message] : listener.heard) {
    Remark remark{.step = context_->keys->steps[index].key,
                  .inner = node.substr(step.name.size()),
                  .text = message};
    for (std::size_t i = 0; i < files.size() && !remark.file; ++i) {
      if (!message.starts_with(files[i].path().string() + ":")) continue;
      remark.file = i;
      remark.text.erase(0, files[i].path().string().size());
    }
    remarks.push_back(std::move(remark));
  }
  return remarks;
}

}  // namespace facetflow::internal
