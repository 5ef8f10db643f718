#include "tools/command/cli/batch/batch.h"

#include <chrono>

#include <fmt/format.h>

#include "facetflow/framework/support/files.h"
#include "tools/command/cli/batch/summary.h"
#include "tools/command/cli/common/console.h"
#include "tools/command/cli/common/interrupt.h"

namespace facetflow::cli {

int run_batch(const Registry& registry, const BatchArguments& arguments) {
  const auto start = std::chrono::steady_clock::now();
  const Interrupt interrupt;
  Summary summary(plan_tasks(registry, arguments));
  std::vector<Task> missing;
  std::vector<std::size_t> places;
  for (std::size_t i = 0; i < summary.tasks().size(); ++i) {
    const Task& task = summary.tasks()[i];
    auto known = arguments.force ? std::nullopt : find_receipt(task);
    if (!task.mistakes.empty()) known = Outcome{.errors = {task.mistakes}};
    summary.set(i, known.value_or(Outcome{.status = Outcome::Status::would_run}));
    if (known) continue;
    missing.push_back(task);
    places.push_back(i);
  }

  std::size_t done = 0;
  const TaskEnded ended = [&](std::size_t task, Outcome outcome) {
    ++done;
    if (!arguments.quiet) {
      print_error_text(fmt::format("[{}/{}] {}: {} in {:.1f} s\n", done, missing.size(),
                                   missing[task].input, name_of(outcome.status), outcome.seconds));
    }
    for (const std::string& warning : outcome.warnings) print_warning(warning);
    for (const std::string& error : outcome.errors) print_error(error);
    summary.set(places[task], std::move(outcome));
  };
  if (!missing.empty() && !arguments.dry_run) {
    (arguments.slurm ? run_on_slurm : run_locally)(missing, arguments, interrupt.token(), ended);
  }
  interrupt.exit_if_requested();

  const double seconds =
      std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
  print(arguments.json ? summary.json(arguments.graph.graph, seconds) : summary.text(seconds));
  if (internal::extension_of(arguments.summary) == ".csv") {
    summary.table().write(arguments.summary, true);
  } else if (!arguments.summary.empty()) {
    internal::write_file(arguments.summary, summary.json(arguments.graph.graph, seconds));
  }
  return summary.count(Outcome::Status::failed) == 0 ? exit_success : exit_failure;
}

}  // namespace facetflow::cli
