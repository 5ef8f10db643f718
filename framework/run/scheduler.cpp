#include "facetflow/framework/run/scheduler.h"

#include <atomic>
#include <deque>
#include <optional>
#include <set>

#include <oneapi/tbb/flow_graph.h>

#include "facetflow/framework/parallel.h"
#include "facetflow/framework/support/memory.h"

namespace facetflow::internal {

struct Scheduler::Flow {
  using Signal = tbb::flow::continue_msg;

  const Block& block;
  std::vector<SlotId> kept;
  Execute execute;

  std::vector<Value> values = std::vector<Value>(block.slots.size());
  std::vector<int> readers = std::vector<int>(block.slots.size());
  std::vector<std::atomic<int>> readers_left = std::vector<std::atomic<int>>(block.slots.size());
  std::vector<std::string> failures = std::vector<std::string>(block.steps.size());
  std::atomic<bool> cancelled = false;

  tbb::flow::graph graph;
  tbb::flow::broadcast_node<Signal> start{graph};
  std::deque<tbb::flow::continue_node<Signal>> nodes;
  /// By node: what the later ones wait for. Passing a signal on by hand is slower than returning
  /// it.
  std::vector<tbb::flow::sender<Signal>*> ends;
  std::deque<tbb::flow::broadcast_node<Signal>> early_ends;

  Value take(SlotId slot) {
    if (block.slots[slot].constant) return block.slots[slot].constant;
    Value value = values[slot];
    if (--readers_left[slot] == 0) values[slot] = {};
    return value;
  }

  void put(SlotId slot, Value value) {
    if (readers[slot] > 0) values[slot] = std::move(value);
  }

  /// `early_end`, if any, is told once the outputs are there, or will not come.
  void run_step(std::size_t index, tbb::flow::broadcast_node<Signal>* early_end) {
    std::function<void()> afterwards;
    attempt(index, [&] { afterwards = produce(index); });
    if (early_end != nullptr) early_end->try_put({});
    if (afterwards) attempt(index, afterwards);
  }

  void attempt(std::size_t index, const auto& work) {
    try {
      work();
    } catch (const Cancelled&) {
      cancelled = true;
    } catch (const std::exception& error) {
      failures[index] = cause_of(error);
    }
  }

  std::function<void()> produce(std::size_t index) {
    const Step& step = block.steps[index];
    std::vector<Value> inputs;
    inputs.reserve(step.inputs.size());
    bool ready = true;
    for (const Operand& input : step.inputs) {
      inputs.push_back(input.slot != no_slot ? take(input.slot) : Value());
      ready = ready && (input.slot == no_slot || inputs.back());
    }
    if (step.choice) ready = inputs[0] && inputs[step.case_for(inputs[0])];
    if (!ready) return {};
    Done done = execute(index, std::move(inputs));
    for (std::size_t i = 0; i < done.outputs.size(); ++i)
      put(step.outputs[i].slot, std::move(done.outputs[i]));
    return std::move(done.afterwards);
  }
};

Scheduler::Scheduler(const Block& block, const std::vector<bool>& runs, std::vector<SlotId> kept,
                     Execute execute, bool is_cached)
    // NOLINTNEXTLINE(modernize-make-unique): Flow is an aggregate that cannot be moved.
    : flow_(new Flow{.block = block, .kept = std::move(kept), .execute = std::move(execute)}) {
  Flow& flow = *flow_;
  for (const SlotId slot : flow.kept) ++flow.readers[slot];
  std::vector<std::optional<std::size_t>> producers(block.slots.size());
  std::vector<std::size_t> places(block.steps.size());  // Of the steps' nodes.
  for (std::size_t index = 0; index < block.steps.size(); ++index) {
    if (!runs[index]) continue;
    auto* early_end = is_cached && block.steps[index].worth_storing()
                          ? &flow.early_ends.emplace_back(flow.graph)
                          : nullptr;
    auto& node =
        flow.nodes.emplace_back(flow.graph, [&flow, index, early_end](const Flow::Signal& signal) {
          flow.run_step(index, early_end);
          return signal;
        });
    flow.ends.push_back(&node);
    if (early_end != nullptr) flow.ends.back() = early_end;
    std::set<std::size_t> predecessors;
    for (const Operand& input : block.steps[index].inputs) {
      if (input.slot == no_slot) continue;
      ++flow.readers[input.slot];
      if (const auto producer = producers[input.slot]) predecessors.insert(*producer);
    }
    for (const std::size_t earlier : block.steps[index].after) {
      if (runs[earlier]) predecessors.insert(places[earlier]);
    }
    places[index] = flow.nodes.size() - 1;
    if (predecessors.empty()) tbb::flow::make_edge(flow.start, node);
    for (const std::size_t other : predecessors) tbb::flow::make_edge(*flow.ends[other], node);
    for (const Result& output : block.steps[index].outputs) {
      producers[output.slot] = places[index];
    }
  }
}

Scheduler::~Scheduler() = default;

void Scheduler::set(SlotId slot, Value value) {
  flow_->put(slot, std::move(value));
}

Scheduler::Outcome Scheduler::run() {
  Flow& flow = *flow_;
  for (SlotId slot = 0; slot < flow.readers.size(); ++slot) {
    flow.readers_left[slot].store(flow.readers[slot], std::memory_order_relaxed);
  }
  check_cancelled();
  try {
    flow.start.try_put({});
  } catch (...) {
    // What has been started must end before the nodes go.
    flow.graph.cancel();
    flow.graph.wait_for_all();
    throw;
  }
  flow.graph.wait_for_all();
  if (flow.cancelled || flow.graph.is_cancelled()) throw Cancelled();

  Outcome outcome;
  for (const SlotId slot : flow.kept) outcome.kept.push_back(flow.take(slot));
  for (std::string& failure : flow.failures) {
    if (!failure.empty()) outcome.failures.push_back(std::exchange(failure, {}));
  }
  return outcome;
}

}  // namespace facetflow::internal
