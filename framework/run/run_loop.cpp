#include <algorithm>
#include <chrono>
#include <optional>

#include <fmt/format.h>

#include "facetflow/framework/graph/document/bounds.h"
#include "facetflow/framework/parallel.h"
#include "facetflow/framework/run/block_run.h"
#include "facetflow/framework/run/execute.h"
#include "facetflow/framework/support/text.h"

namespace facetflow::internal {
namespace {

using Role = Loop::Binding::Role;

/// One execution of a `repeat` or `map` step.
class LoopRun {
 public:
  LoopRun(const Step& step, std::vector<Value> inputs, const Context& context)
      : step_(&step),
        loop_(step.loop.get()),
        inputs_(std::move(inputs)),
        context_(&context),
        axes_(measure_axes()),
        rounds_(count_rounds()),
        collected_(loop_->collected.size(), Value::List()) {}

  std::vector<Value> run() {
    if (rounds_ > 0 && !loop_->steady.empty()) {
      BlockRun once(loop_->body, loop_->steady, false);
      steady_ = run_body(once, 0).kept;
    }
    const std::size_t done = loop_->parallel && !is_timed() ? run_at_once() : run_in_turn();
    std::vector<Value> outputs;
    for (std::size_t i = 0; i < inputs_.size(); ++i) {
      if (loop_->bindings[i].role == Role::state) outputs.push_back(std::move(inputs_[i]));
    }
    for (std::size_t i = 0; i < collected_.size(); ++i) {
      const ValueType& type = *loop_->body.slots[loop_->collected[i]].type;
      outputs.push_back(Value::list(type, std::move(collected_[i])));
    }
    if (outputs.size() < step_->outputs.size())
      outputs.push_back(Value::of(static_cast<int>(done)));
    return outputs;
  }

 private:
  [[nodiscard]] bool is_timed() const { return loop_->seconds != no_slot; }

  [[nodiscard]] std::vector<std::size_t> measure_axes() const {
    std::vector<std::size_t> lengths;
    for (std::size_t axis = 0; axis < loop_->axes.size(); ++axis)
      lengths.push_back(length_of(axis));
    return lengths;
  }

  [[nodiscard]] std::size_t length_of(std::size_t axis) const {
    std::optional<std::size_t> length;
    for (std::size_t i = 0; i < inputs_.size(); ++i) {
      const Role role = loop_->bindings[i].role;
      if ((role != Role::count && role != Role::entries) || loop_->bindings[i].axis != axis)
        continue;
      const std::size_t own = role == Role::count ? static_cast<std::size_t>(inputs_[i].as<int>())
                                                  : inputs_[i].items().size();
      if (length && own != *length) {
        const std::string counted =
            role == Role::count ? " in " + in_quotes(loop_->counted_list) : "";
        throw Error(fmt::format("its lists must be equally long, but have {} and {} entries{}",
                                *length, own, counted));
      }
      length = own;
    }
    if (!length) throw Error("none of its nodes uses the entries of 'over'");
    return *length;
  }

  [[nodiscard]] std::size_t count_rounds() const {
    double rounds = 1;
    for (const std::size_t length : axes_) rounds *= static_cast<double>(length);
    if (axes_.size() > 1 && rounds > bounds::grid_rounds)
      throw Error(fmt::format("a grid is limited to {} combinations", bounds::grid_rounds));
    return static_cast<std::size_t>(rounds);
  }

  [[nodiscard]] Round round_of(BlockRun& body, std::size_t index) const {
    Round round{step_, index, context_->round};
    for (const auto& [text, axis, entries, slot] : loop_->placeholders) {
      if (slot == no_slot) {
        round.spellings.push_back(entries[entry_of_round(axes_, axis, index)]);
      } else {
        round.spellings.push_back(body.values()[slot] ? to_text(body.values()[slot]) : text);
      }
    }
    return round;
  }

  /// These two return the number of rounds that they ran.
  std::size_t run_at_once() {
    for (Value::List& list : collected_) list.resize(rounds_);
    const auto run_entry = [&](std::size_t round) {
      BlockRun body(loop_->body, loop_->round_results());
      run_round(body, round);
    };
    parallel_for(rounds_, run_entry, 1);
    return rounds_;
  }

  std::size_t run_in_turn() {
    BlockRun body(loop_->body, loop_->round_results());
    for (std::size_t round = 0; round < rounds_; ++round) {
      for (Value::List& list : collected_) list.emplace_back();
      if (run_round(body, round)) return round + 1;
    }
    if (loop_->until != no_slot) {
      context_->warn(step_->name, fmt::format("it ended after {}, before 'until' held",
                                              count_of(rounds_, "round")));
    }
    return rounds_;
  }

  /// Runs `body` with what has been put into it, and with the captured and steady values.
  Scheduler::Outcome run_body(BlockRun& body, std::size_t index) const {
    for (std::size_t i = 0; i < inputs_.size(); ++i) {
      if (loop_->bindings[i].role == Role::capture)
        body.values()[loop_->bindings[i].inner] = inputs_[i];
    }
    for (std::size_t i = 0; i < steady_.size(); ++i) body.values()[loop_->steady[i]] = steady_[i];
    const Round round = round_of(body, index);
    // The rounds of `times` are many and alike, and storing each would cost more than it saves.
    std::optional<Keys> keys;
    if (context_->keys != nullptr && loop_->over_lists && !is_timed())
      keys = compute_round_keys(loop_->body, body.values(), *context_->keys);
    Context inside = *context_;
    inside.round = &round;
    inside.keys = keys ? &*keys : nullptr;

    Scheduler::Outcome outcome = body.run(inside);
    if (outcome.failures.empty()) return outcome;
    if (step_->facade) throw InnerFailure(outcome.failures.front());
    throw InnerFailure(fmt::format("{} ({} {} of {})", outcome.failures.front(),
                                   loop_->parallel ? "entry" : "round", index + 1, rounds_));
  }

  /// Says whether `until` holds. A carried value passes through `inputs_`, which lets go of it
  /// while the round runs.
  bool run_round(BlockRun& body, std::size_t index) {
    for (std::size_t i = 0; i < inputs_.size(); ++i) {
      const Loop::Binding& binding = loop_->bindings[i];
      if (binding.role == Role::state) body.values()[binding.inner] = std::exchange(inputs_[i], {});
      if (binding.role != Role::entries) continue;
      // What is written out counts by its content, wherever in its list it stands.
      const std::size_t place = entry_of_round(axes_, binding.axis, index);
      const Value& entry = inputs_[i].items()[place];
      body.values()[binding.inner] =
          is_literal(entry.type()) ? entry : inputs_[i].lending_key(entry, place);
    }
    if (is_timed()) body.values()[loop_->seconds] = Value::of(0.0);
    const auto start = std::chrono::steady_clock::now();
    Scheduler::Outcome outcome = run_body(body, index);
    const std::chrono::duration<double> time = std::chrono::steady_clock::now() - start;
    auto result = outcome.kept.begin();
    for (std::size_t i = 0; i < inputs_.size(); ++i) {
      if (loop_->bindings[i].role != Role::state) continue;
      inputs_[i] = converted(*result++, loop_->bindings[i].convert_next, step_->inputs[i].name);
    }
    for (std::size_t i = 0; i < collected_.size(); ++i, ++result) {
      collected_[i][index] =
          loop_->collected[i] == loop_->seconds ? Value::of(time.count()) : std::move(*result);
    }
    context_->monitor->finished_round(*step_, rounds_);
    return loop_->until != no_slot && result->as<bool>();
  }

  const Step* step_;
  const Loop* loop_;
  std::vector<Value> inputs_;
  const Context* context_;
  std::vector<std::size_t> axes_;
  std::size_t rounds_;
  std::vector<Value::List> collected_;
  std::vector<Value> steady_;
};

}  // namespace

std::vector<Value> run_loop(const Step& step, std::vector<Value> inputs, const Context& context) {
  return LoopRun(step, std::move(inputs), context).run();
}

}  // namespace facetflow::internal
