#include "tools/command/cli/batch/batch.h"

#include <algorithm>
#include <chrono>

#include <fmt/core.h>
#include <nlohmann/json.hpp>

#include "facetflow/framework/support/files.h"
#include "facetflow/framework/support/text.h"
#include "tools/command/cli/common/console.h"
#include "tools/command/cli/common/interrupt.h"

namespace facetflow::cli {
namespace {

using TaskStatus = Outcome::Status;
constexpr std::array status_names{"failed", "ran", "up_to_date", "would_run"};

std::string short_numbers(const Outcome& outcome) {
  const auto numbers = nlohmann::ordered_json::parse(outcome.numbers);
  std::vector<std::string> parts;
  for (const auto& entry : numbers.items()) {
    const auto& value = entry.value();
    parts.push_back(
        entry.key() + " " +
        (value.is_number_float() ? fmt::format("{:.4g}", value.get<double>()) : value.dump()));
  }
  return internal::join(parts, ", ");
}

std::string on_one_line(std::string text) {
  std::ranges::replace(text, '\n', ' ');
  return text;
}

class Summary {
 public:
  explicit Summary(std::vector<Task> tasks) : tasks_(std::move(tasks)), outcomes_(tasks_.size()) {}

  [[nodiscard]] const std::vector<Task>& tasks() const { return tasks_; }
  void set(std::size_t task, Outcome outcome) { outcomes_[task] = std::move(outcome); }
  [[nodiscard]] auto count(TaskStatus status) const {
    return std::ranges::count(outcomes_, status, &Outcome::status);
  }
  [[nodiscard]] auto warned() const {
    return std::ranges::count_if(outcomes_,
                                 [](const Outcome& outcome) { return !outcome.warnings.empty(); });
  }

  [[nodiscard]] std::string text(double seconds) const {
    std::string text;
    for (std::size_t i = 0; i < tasks_.size(); ++i) {
      if (outcomes_[i].status == TaskStatus::would_run)
        text += fmt::format("would run: {}\n", tasks_[i].input);
      if (outcomes_[i].numbers != "{}")
        text += fmt::format("{}: {}\n", tasks_[i].input, short_numbers(outcomes_[i]));
      for (const std::string& warning : outcomes_[i].warnings)
        text += fmt::format("warning: {}: {}\n", tasks_[i].input, on_one_line(warning));
      if (outcomes_[i].status != TaskStatus::failed) continue;
      text += fmt::format("failed: {}: {}\n", tasks_[i].input,
                          on_one_line(internal::join(outcomes_[i].errors, "; ")));
    }
    const bool dry = count(TaskStatus::would_run) > 0;
    return text + fmt::format("{}: {} {}, {} up to date, {} failed, {}in {:.1f} s\n",
                              internal::count_of(tasks_.size(), "file"),
                              count(dry ? TaskStatus::would_run : TaskStatus::ran),
                              dry ? "would run" : "ran", count(TaskStatus::up_to_date),
                              count(TaskStatus::failed),
                              warned() > 0 ? fmt::format("{} with warnings, ", warned()) : "",
                              seconds);
  }

  [[nodiscard]] std::string json(const std::string& graph, double seconds) const {
    using nlohmann::ordered_json;
    ordered_json files = ordered_json::array();
    for (std::size_t i = 0; i < tasks_.size(); ++i) {
      const Outcome& outcome = outcomes_[i];
      files.push_back({{"input", tasks_[i].input},
                       {"status", status_names.at(static_cast<std::size_t>(outcome.status))},
                       {"writes", tasks_[i].outputs},
                       {"outputs", ordered_json::parse(outcome.numbers)},
                       {"seconds", outcome.seconds},
                       {"peak_bytes", outcome.peak_bytes},
                       {"warnings", outcome.warnings},
                       {"errors", outcome.errors}});
    }
    const ordered_json whole{{"graph", graph},
                             {"succeeded", count(TaskStatus::failed) == 0},
                             {"seconds", seconds},
                             {"ran", count(TaskStatus::ran)},
                             {"up_to_date", count(TaskStatus::up_to_date)},
                             {"failed", count(TaskStatus::failed)},
                             {"warned", warned()},
                             {"files", files}};
    return whole.dump(2, ' ', true, ordered_json::error_handler_t::replace) + "\n";
  }

 private:
  std::vector<Task> tasks_;
  std::vector<Outcome> outcomes_;
};

}  // namespace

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
    summary.set(i, known.value_or(Outcome{.status = TaskStatus::would_run}));
    if (known) continue;
    missing.push_back(task);
    places.push_back(i);
  }

  std::size_t done = 0;
  const TaskEnded ended = [&](std::size_t task, Outcome outcome) {
    ++done;
    if (!arguments.quiet) {
      print_error_text(
          fmt::format("[{}/{}] {}: {} in {:.1f} s\n", done, missing.size(), missing[task].input,
                      status_names.at(static_cast<std::size_t>(outcome.status)), outcome.seconds));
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
  if (!arguments.summary.empty())
    internal::write_file(arguments.summary, summary.json(arguments.graph.graph, seconds));
  return summary.count(TaskStatus::failed) == 0 ? exit_success : exit_failure;
}

}  // namespace facetflow::cli
