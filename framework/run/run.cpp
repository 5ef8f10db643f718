#include "facetflow/framework/run/run.h"

#include <array>

#include "facetflow/framework/cache/history.h"
#include "facetflow/framework/run/block_run.h"
#include "facetflow/framework/support/whole.h"

namespace facetflow::internal {
namespace {

class Run {
 public:
  Run(const Plan& plan, const RunOptions& options)
      : plan_(&plan),
        options_(&options),
        monitor_(plan, options.observer),
        cache_(options.memory, options.disk, options.disk_delay,
               [this](const std::string& message) { monitor_.warning("", message); }),
        context_{plan.catalog, &options, &monitor_, &cache_} {}

  void work() {
    std::vector<SlotId> wanted;
    for (const Terminal& output : plan_->outputs) {
      if (is_wanted(output)) wanted.push_back(output.slot);
    }
    wanted.insert(wanted.end(), options_->also_wanted.begin(), options_->also_wanted.end());
    if (options_->memory != nullptr || options_->disk != nullptr) {
      keys_ = compute_keys(*plan_);
      context_.keys = &keys_;
    }
    BlockRun top(plan_->top, wanted);
    for (const auto& [slot, value] : options_->given) top.values()[slot] = value;
    if (options_->dry_run) {
      explain(top.predict(context_));
    } else {
      finish(top.run(context_));
    }
  }

  RunReport report(bool was_cancelled) {
    report_.cancelled = was_cancelled;
    for (const auto& files : keys_.files)
      report_.files.insert(report_.files.end(), files.begin(), files.end());
    report_.ran_out_of_memory = monitor_.has_run_out_of_memory();
    report_.nodes = monitor_.reports();
    report_.warnings = monitor_.warnings();
    return std::move(report_);
  }

 private:
  [[nodiscard]] bool is_wanted(const Terminal& output) const {
    return output.wanted && (options_->rehearsal == nullptr || !options_->rehearsal->is_over());
  }

  void explain(const std::vector<bool>& runs) {
    const History history =
        options_->disk != nullptr ? History(*options_->disk, *plan_) : History();
    for (std::size_t index = 0; index < runs.size(); ++index) {
      if (!runs[index]) continue;
      const Step& step = plan_->top.steps[index];
      monitor_.mark(step, Status::would_run,
                    context_.keys != nullptr ? history.explain(step, keys_.steps[index])
                                             : "the cache is off");
    }
  }

  void finish(Scheduler::Outcome outcome) {
    report_.errors = std::move(outcome.failures);
    auto value = outcome.kept.begin();
    for (const Terminal& output : plan_->outputs) {
      if (!is_wanted(output)) continue;
      if (*value) report_.outputs.emplace_back(output.name, std::move(*value));
      ++value;
    }
    report_.also.assign(value, outcome.kept.end());
    if (report_.errors.empty()) cache_.store_history(*plan_, keys_);
  }

  const Plan* plan_;
  const RunOptions* options_;
  Monitor monitor_;
  ResultCache cache_;
  Keys keys_;
  Context context_;
  RunReport report_;
};

}  // namespace

std::string_view to_text(Status status) {
  constexpr std::array names{"skipped", "ran", "cached", "failed", "would_run"};
  return names[static_cast<std::size_t>(status)];
}

RunReport run(const Plan& plan, const RunOptions& options) {
  Run run(plan, options);
  try {
    run_on_threads(options.threads, options.stop, [&] { run.work(); });
  } catch (const Cancelled&) {
    return run.report(true);
  }
  return run.report(false);
}

RunReport run_here(const Plan& plan, const RunOptions& options) {
  Run run(plan, options);
  run.work();
  return run.report(false);
}

}  // namespace facetflow::internal
