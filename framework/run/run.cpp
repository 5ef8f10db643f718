#include "facetflow/framework/run/run.h"

#include <array>

#include <fmt/core.h>

#include "facetflow/framework/cache/history.h"
#include "facetflow/framework/cache/result_cache.h"
#include "facetflow/framework/run/execute.h"
#include "facetflow/framework/run/scheduler.h"

namespace facetflow::internal {
namespace {

class Run {
 public:
  Run(const Plan& plan, const RunOptions& options)
      : plan_(&plan),
        options_(&options),
        caching_(options.memory != nullptr || options.disk != nullptr),
        monitor_(plan, options.observer),
        cache_(options.memory, options.disk,
               [this](const std::string& message) { monitor_.warning("", message); }) {
    for (const Terminal& output : plan.outputs) {
      if (output.wanted) wanted_.push_back(output.slot);
    }
    wanted_.insert(wanted_.end(), options.also_wanted.begin(), options.also_wanted.end());
  }

  RunReport run() {
    try {
      run_on_threads(options_->threads, options_->stop, [this] {
        if (caching_) keys_ = compute_keys(*plan_);
        const std::vector<bool> runs =
            steps_to_run(plan_->top, wanted_, [this](std::size_t index) { return load(index); });
        if (options_->dry_run) {
          explain(runs);
        } else {
          schedule(runs);
        }
      });
    } catch (const Cancelled&) {
      report_.cancelled = true;
    }
    report_.nodes = monitor_.reports();
    report_.warnings = monitor_.warnings();
    return std::move(report_);
  }

 private:
  /// Whether the step need not run.
  bool load(std::size_t index) {
    const Step& step = plan_->top.steps[index];
    if (!options_->write_files && step.writes_files() && step.outputs.empty()) return true;
    if (!caching_ || &step == options_->never_cached) return false;
    auto outputs = cache_.find(plan_->top, step, keys_.steps[index].key, !options_->dry_run);
    if (!outputs) return false;
    monitor_.produced(step, *outputs);
    for (std::size_t i = 0; i < outputs->size(); ++i) {
      loaded_.emplace_back(step.outputs[i].slot, std::move((*outputs)[i]));
    }
    monitor_.mark(step, Status::cached);
    return true;
  }

  void explain(const std::vector<bool>& runs) {
    const History history =
        options_->disk != nullptr ? History(*options_->disk, *plan_) : History();
    for (std::size_t index = 0; index < runs.size(); ++index) {
      if (!runs[index]) continue;
      const Step& step = plan_->top.steps[index];
      monitor_.mark(step, Status::would_run,
                    caching_ ? history.explain(step, keys_.steps[index]) : "the cache is off");
    }
  }

  void schedule(const std::vector<bool>& runs) {
    for (std::size_t index = 0; index < runs.size(); ++index) {
      if (runs[index]) monitor_.expect(plan_->top.steps[index]);
    }
    Scheduler scheduler(plan_->top, runs, wanted_,
                        [this](std::size_t index, std::vector<Value> in) {
                          return execute_and_store(index, std::move(in));
                        });
    for (auto& [slot, value] : loaded_) scheduler.set(slot, std::move(value));
    Scheduler::Outcome outcome = scheduler.run();

    report_.errors = std::move(outcome.failures);
    auto value = outcome.kept.begin();
    for (const Terminal& output : plan_->outputs) {
      if (!output.wanted) continue;
      if (*value) report_.outputs.emplace_back(output.name, std::move(*value));
      ++value;
    }
    if (report_.errors.empty()) cache_.store_history(*plan_, keys_);
  }

  std::vector<Value> execute_and_store(std::size_t index, std::vector<Value> inputs) {
    const Step& step = plan_->top.steps[index];
    std::vector<Value> outputs = execute(plan_->top, step, std::move(inputs), monitor_);
    if (!caching_) return outputs;
    // The keys of this step and of all after it describe the files as they were hashed.
    for (const FileStamp& file : keys_.files[index]) {
      if (file.unchanged()) continue;
      const std::string reason =
          fmt::format("{} changed while the graph was running; run it again", file.path().string());
      monitor_.finished(step, Status::failed, 0, reason);
      throw Error(fmt::format("node '{}' ({}) failed: {}", step.name, step.type, reason));
    }
    cache_.store(step, keys_.steps[index].key, outputs);
    return outputs;
  }

  const Plan* plan_;
  const RunOptions* options_;
  bool caching_;
  Monitor monitor_;
  ResultCache cache_;
  Keys keys_;
  std::vector<SlotId> wanted_;
  std::vector<std::pair<SlotId, Value>> loaded_;
  RunReport report_;
};

}  // namespace

std::string_view to_text(Status status) {
  constexpr std::array names{"skipped", "ran", "cached", "failed", "would_run"};
  return names[static_cast<std::size_t>(status)];
}

RunReport run(const Plan& plan, const RunOptions& options) {
  return Run(plan, options).run();
}

}  // namespace facetflow::internal
