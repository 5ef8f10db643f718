#include <algorithm>
#include <fstream>
#include <set>
#include <sstream>

#include <fmt/core.h>

#include "facetflow/framework/support/files.h"
#include "facetflow/framework/support/process.h"
#include "facetflow/framework/support/text.h"
#include "tools/cli/batch/batch.h"
#include "tools/cli/batch/records.h"
#include "tools/cli/common/arguments.h"
#include "tools/cli/common/console.h"
#include "tools/cli/common/interrupt.h"

namespace facetflow::cli {
namespace {

using namespace std::chrono_literals;
using internal::Process;

/// The same for every batch. Names reach it as arguments, and tasks as records in the folder.
constexpr std::string_view job_script = R"(#!/bin/sh
index=$(($3 + SLURM_ARRAY_TASK_ID))
exec "$1" batch-task "$2" "$index" >"$2/$index.log" 2>&1
)";

std::string task_record(std::size_t index) {
  return fmt::format("task {}", index);
}

std::string outcome_record(std::size_t index) {
  return fmt::format("outcome {}", index);
}

/// The output of one of Slurm's commands. @throws Error with what it said.
std::string ask_slurm(const std::vector<std::string>& command) {
  const internal::ProcessResult result = Process(command).wait();
  if (result.status != 0) {
    throw Error(fmt::format("{} failed: {}", command.front(), internal::trim(result.errors)));
  }
  return result.output;
}

std::size_t max_array_size() {
  std::istringstream settings(ask_slurm({"scontrol", "show", "config"}));
  std::size_t size = 0;
  for (std::string word; settings >> word;) {
    if (word == "MaxArraySize") settings >> word >> size;
  }
  if (size == 0) throw Error("this Slurm cluster allows no job arrays");
  return size;
}

std::filesystem::path shared_folder(const BatchArguments& arguments) {
  const auto cache = open_cache({.folder = arguments.cache.folder});
  if (!cache) throw Error("--slurm needs a cache folder that the nodes share; set --cache-dir");
  return std::filesystem::absolute(cache->folder()) / "jobs";
}

class Submission {
 public:
  Submission(const std::vector<Task>& tasks, const BatchArguments& arguments,
             const TaskEnded& ended)
      : tasks_(&tasks), arguments_(&arguments), ended_(&ended), folder_(shared_folder(arguments)) {}

  void run(const std::stop_token& stop) {
    const std::size_t chunk = max_array_size();
    internal::write_file(folder_.path() / "job.sh", job_script);
    for (std::size_t first = 0; first < tasks_->size() && !stop.stop_requested(); first += chunk) {
      submit(first, std::min(chunk, tasks_->size() - first));
    }
    if (jobs_.empty()) return;
    if (!arguments_->quiet)
      print_error_text(fmt::format("submitted to Slurm: {}\n", internal::join(jobs_, ", ")));
    wait_for_jobs(stop);
    if (stop.stop_requested()) {
      jobs_.insert(jobs_.begin(), "scancel");
      about_our_cluster(jobs_);
      return;
    }
    // A shared file system may show another machine's files a little late.
    for (int attempt = 0; attempt < 4 && !collect(); ++attempt) sleep_unless_stopped(stop, 500ms);
    for (const std::size_t index : open_) {
      std::ostringstream log;
      log << std::ifstream(folder_.path() / fmt::format("{}.log", index)).rdbuf();
      Outcome outcome{.errors = {"its Slurm task ended without a result; it was cancelled, passed "
                                 "a limit, or could not see the cache folder"}};
      if (!log.view().empty())
        outcome.errors.push_back(fmt::format("Slurm's log says: {}", internal::trim(log.view())));
      (*ended_)(index, std::move(outcome));
    }
  }

 private:
  void submit(std::size_t first, std::size_t count) {
    std::vector<std::string> command{"sbatch", "--job-name=facetflow", "--output=/dev/null"};
    command.insert(command.end(), arguments_->sbatch.begin(), arguments_->sbatch.end());
    const std::string limit = arguments_->jobs > 0 ? fmt::format("%{}", arguments_->jobs) : "";
    command.insert(command.end(),
                   {"--parsable", fmt::format("--array=0-{}{}", count - 1, limit),
                    (folder_.path() / "job.sh").string(), tasks_->front().command.front(),
                    folder_.path().string(), std::to_string(first)});
    try {
      for (std::size_t i = first; i < first + count; ++i) {
        write_record(folder_.path(), task_record(i), (*tasks_)[i],
                     std::filesystem::current_path().string());
      }
      const std::string answer = ask_slurm(command);
      jobs_.push_back(answer.substr(0, answer.find_first_of(";\n")));
      if (answer.find(';') != std::string::npos)
        cluster_ = internal::trim(answer.substr(answer.find(';') + 1));
      for (std::size_t i = first; i < first + count; ++i) open_.insert(i);
    } catch (const Error& error) {
      if (jobs_.empty()) throw;
      for (std::size_t i = first; i < first + count; ++i) {
        (*ended_)(i, {.errors = {error.what()}});
      }
    }
  }

  /// Reports the tasks that have ended, and says whether that is all of them.
  bool collect() {
    // Opening the folder makes NFS forget which files were missing from it.
    std::error_code ignored;
    const std::filesystem::directory_iterator opened(folder_.path(), ignored);
    std::erase_if(open_, [this](std::size_t index) {
      Outcome outcome;
      if (!read_record(folder_.path(), outcome_record(index), outcome)) return false;
      (*ended_)(index, std::move(outcome));
      return true;
    });
    return open_.empty();
  }

  internal::ProcessResult about_our_cluster(std::vector<std::string> command) {
    if (!cluster_.empty()) command.insert(command.begin() + 1, "--clusters=" + cluster_);
    return Process(std::move(command)).wait();
  }

  void wait_for_jobs(const std::stop_token& stop) {
    bool answered = true;
    // The controller is shared by a whole cluster, so it is asked ever less often.
    for (auto time = 250ms; !stop.stop_requested() && !collect();
         time = std::min(time * 5 / 4, 10'000ms)) {
      const auto queue = about_our_cluster(
          {"squeue", "--noheader", "--format=job %i", "--jobs=" + internal::join(jobs_, ",")});
      const bool forgotten = queue.errors.find("Invalid job id") != std::string::npos;
      if (forgotten || (queue.status == 0 && queue.output.find("job ") == std::string::npos))
        return;
      if (std::exchange(answered, queue.status == 0) && queue.status != 0) {
        print_warning(fmt::format("still waiting, though Slurm does not answer: {}",
                                  internal::trim(queue.errors)));
      }
      sleep_unless_stopped(stop, time);
    }
  }

  const std::vector<Task>* tasks_;
  const BatchArguments* arguments_;
  const TaskEnded* ended_;
  internal::TemporaryFolder folder_;
  std::string cluster_;  ///< Empty for the default one.
  std::vector<std::string> jobs_;
  std::set<std::size_t> open_;
};

}  // namespace

void run_on_slurm(const std::vector<Task>& tasks, const BatchArguments& arguments,
                  const std::stop_token& stop, const TaskEnded& ended) {
  Submission(tasks, arguments, ended).run(stop);
}

int run_slurm_task(const std::filesystem::path& folder, std::size_t index) {
  const Interrupt interrupt;
  Task task;
  std::string working_folder;
  if (!read_record(folder, task_record(index), task, working_folder)) {
    throw Error(fmt::format("{} has no task {}", folder.string(), index));
  }
  std::filesystem::current_path(working_folder);
  // NOLINTNEXTLINE(concurrency-mt-unsafe): nothing sets the environment.
  const char* granted = std::getenv("SLURM_CPUS_ON_NODE");
  const double cores = internal::parse_number(granted != nullptr ? granted : "").value_or(0);
  const Outcome outcome =
      run_task(task, static_cast<int>(std::clamp(cores, 0.0, 1024.0)), interrupt.token());
  write_record(folder, outcome_record(index), outcome);
  return outcome.status == Outcome::Status::ran ? exit_success : exit_failure;
}

}  // namespace facetflow::cli
