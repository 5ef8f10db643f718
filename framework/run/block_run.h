#pragma once

#include <memory>
#include <vector>

#include "facetflow/framework/run/context.h"
#include "facetflow/framework/run/scheduler.h"

namespace facetflow::internal {

/// Runs the top level of a graph, or round after round of a loop: it takes what it can from the
/// cache, settles the choices, and schedules the rest.
class BlockRun {
 public:
  /// A run that `is_whole` also runs the steps that write files, and the one that is watched.
  BlockRun(const Block& block, std::vector<SlotId> wanted, bool is_whole = true);

  /// By slot: what the next run starts with. A step whose outputs are among these does not run.
  std::vector<Value>& values() { return values_; }

  /// Hands back the wanted slots, and forgets all values. @throws Cancelled
  Scheduler::Outcome run(const Context& context);

  /// The steps that a run would execute, with every case of the choices that are not settled yet.
  std::vector<bool> predict(const Context& context);

 private:
  enum class State : std::uint8_t { unknown, missed, done };

  void start(const Context& context);
  void inherit_remarks();
  [[nodiscard]] const Value& known(SlotId slot) const;
  std::vector<bool> find_needed(std::span<const SlotId> wanted, bool with_writers);
  bool load(std::size_t index);
  void repeat(std::span<const Remark> remarks, std::size_t index) const;
  Scheduler::Outcome schedule(const std::vector<bool>& runs, const std::vector<SlotId>& kept);
  Scheduler::Done execute_and_store(std::size_t index, std::vector<Value> inputs);
  std::vector<Remark> own_remarks(std::size_t index, const Listener& listener) const;

  const Block* block_;
  std::vector<SlotId> wanted_;
  std::size_t result_count_;
  bool is_whole_;
  const Context* context_ = nullptr;
  std::vector<Value> values_;
  std::vector<State> states_;                 ///< By step.
  std::vector<std::vector<Remark>> remarks_;  ///< By slot: the warnings on the way to its value.
  SlotId unsettled_ = no_slot;                ///< The `by` of the first choice that must wait.
  /// The latest scheduler, which serves again while the same steps run.
  std::unique_ptr<Scheduler> scheduler_;
  std::pair<std::vector<bool>, std::vector<SlotId>> scheduled_;
};

}  // namespace facetflow::internal
