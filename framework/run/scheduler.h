#pragma once

#include <functional>
#include <memory>
#include <span>
#include <string>
#include <vector>

#include "facetflow/framework/graph/plan/plan.h"
#include "facetflow/framework/run/threads.h"

namespace facetflow::internal {

/// Runs the steps of one block on a TBB flow graph, each as soon as its inputs are ready.
/// The graph is built once and can be run again and again, as the rounds of a loop need.
/// A value is released as soon as its last reader has taken it.
class Scheduler {
 public:
  struct Done {
    std::vector<Value> outputs;
    /// Work that the later steps need not wait for, such as storing the outputs.
    std::function<void()> afterwards;
  };

  /// Does the work of the step with this index.
  using Execute = std::function<Done(std::size_t index, std::vector<Value> inputs)>;

  /// `runs` says which steps to run, and `kept` which slots to hand back. With `is_cached`, the
  /// steps that are worth storing do not keep the later ones waiting for what they do afterwards.
  Scheduler(const Block& block, const std::vector<bool>& runs, std::vector<SlotId> kept,
            Execute execute, bool is_cached = false);
  ~Scheduler();
  Scheduler(const Scheduler&) = delete;
  Scheduler& operator=(const Scheduler&) = delete;

  /// Supplies, for the next run, a slot that is neither a constant nor the output of a step to run.
  void set(SlotId slot, Value value);

  struct Outcome {
    std::vector<Value> kept;            ///< Empty where a failure left a slot unfilled.
    std::vector<std::string> failures;  ///< What `execute` threw, in the order of the steps.
  };

  /// A step that throws stops the steps that depend on it, and no others.
  /// @throws Cancelled
  Outcome run();

 private:
  struct Flow;
  std::unique_ptr<Flow> flow_;
};

}  // namespace facetflow::internal
