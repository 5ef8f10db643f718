#include <algorithm>
#include <map>
#include <set>

#include <fmt/format.h>

#include "facetflow/framework/support/files.h"
#include "facetflow/framework/support/text.h"
#include "tools/command/cli/batch/batch.h"
#include "tools/command/cli/batch/cluster.h"
#include "tools/command/cli/batch/job_folder.h"
#include "tools/command/cli/batch/records.h"
#include "tools/command/cli/common/arguments.h"
#include "tools/command/cli/common/console.h"
#include "tools/command/cli/common/interrupt.h"

namespace facetflow::cli {
namespace {

using namespace std::chrono_literals;
using Answer = Cluster::Answer;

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

/// Empty if there is none.
std::string end_of_log(const std::filesystem::path& path) {
  constexpr std::size_t most = 4000;
  std::error_code missing;
  if (!is_regular_file(path, missing)) return "";
  const internal::FileReader file(path);
  return std::string(file.read(file.size() - std::min(file.size(), most), most).view());
}

/// One task of a job array.
struct ArrayElement {
  std::string job;
  std::size_t index;
};

class Submission {
 public:
  Submission(const std::vector<Task>& tasks, const BatchArguments& arguments,
             const TaskEnded& ended)
      : tasks_(&tasks), arguments_(&arguments), ended_(&ended), folder_(shared_folder(arguments)) {}

  void run(const std::stop_token& stop) {
    internal::write_file(folder_.path() / "job.sh", job_script);
    try {
      follow(stop);
    } catch (...) {
      cluster_.cancel(open_jobs());  // Their folder is about to go.
      throw;
    }
    if (stop.stop_requested()) cluster_.cancel(open_jobs());
  }

 private:
  void follow(const std::stop_token& stop) {
    // The controller is shared by a whole cluster, so it is asked ever less often.
    for (auto time = 250ms; !stop.stop_requested(); time = std::min(time * 5 / 4, 10'000ms)) {
      if (open_.size() < std::max<std::size_t>(room_, 1)) submit_more(stop);
      if (collect() && next_ == tasks_->size()) return;
      if (!open_.empty() && !cluster_.has_queued(open_jobs())) {
        report_lost_tasks(stop);
      } else {
        sleep_unless_stopped(stop, time);
      }
    }
  }

  /// A user's limit on submitted jobs may be any of several, and is shared with other work. So it
  /// is found by asking for half as many after each refusal.
  void submit_more(const std::stop_token& stop) {
    std::vector<std::string> submitted;
    std::size_t size = std::min(most_tasks_, std::max<std::size_t>(room_ - open_.size(), 1));
    while (next_ < tasks_->size() && !stop.stop_requested()) {
      size = std::min(size, tasks_->size() - next_);
      const Answer answer = submit(size);
      if (!answer.job.empty()) {
        submitted.push_back(answer.job);
        size = std::min(2 * size, most_tasks_);
        idle_refusals_ = 0;
      } else if (answer.is_at_limit && size > 1) {
        size /= 2;
      } else if (answer.is_at_limit && (!open_.empty() || waits_for_others(answer))) {
        room_ = open_.size();
        break;
      } else {
        if (next_ == 0) throw Error(answer.refusal);
        for (; size > 0; --size) (*ended_)(next_++, {.errors = {answer.refusal}});
        size = most_tasks_;
      }
    }
    if (!submitted.empty() && !arguments_->quiet)
      print_error_text(fmt::format("submitted to Slurm: {}\n", internal::join(submitted, ", ")));
  }

  /// Whether jobs that are not this batch's open tasks fill the limit, and so will free it.
  bool waits_for_others(const Answer& answer) {
    if (!answer.names_limit && next_ == 0) return false;
    if (!cluster_.has_queued({})) return ++idle_refusals_ < 3;  // They may just have ended.
    if (next_ == 0 && !std::exchange(has_said_so_, true))
      print_warning("your other jobs fill Slurm's limit on submitted jobs; waiting for room");
    return true;
  }

  Answer submit(std::size_t count) {
    for (; recorded_ < next_ + count; ++recorded_) {
      write_record(folder_.path(), task_record(recorded_), (*tasks_)[recorded_],
                   std::filesystem::current_path().string(), folder_.lease().string());
    }
    // Slurm writes there itself, and so does the shell, if a task dies before the script's end.
    const std::string log =
        internal::replace_all(folder_.path().string(), "%", "%%") + "/%A_%a.out";
    std::vector<std::string> options{"--job-name=facetflow", "--output=" + log, "--error=" + log};
    options.insert(options.end(), arguments_->sbatch.begin(), arguments_->sbatch.end());
    const std::string limit = arguments_->jobs > 0 ? fmt::format("%{}", arguments_->jobs) : "";
    options.push_back(fmt::format("--array=0-{}{}", count - 1, limit));
    Answer answer = cluster_.submit(
        options, {(folder_.path() / "job.sh").string(), tasks_->front().command.front(),
                  folder_.path().string(), std::to_string(next_)});
    for (std::size_t i = 0; i < count && !answer.job.empty(); ++i) open_[next_++] = {answer.job, i};
    return answer;
  }

  [[nodiscard]] std::set<std::string> open_jobs() const {
    std::set<std::string> jobs;
    for (const auto& [index, element] : open_) jobs.insert(element.job);
    return jobs;
  }

  void report_lost_tasks(const std::stop_token& stop) {
    // A shared file system may show another machine's files a little late.
    for (int attempt = 0; attempt < 4 && !collect(); ++attempt) sleep_unless_stopped(stop, 500ms);
    const std::map<std::string, std::string> fates = cluster_.fates(open_jobs());
    for (const auto& [index, element] : std::exchange(open_, {})) {
      const std::string name = fmt::format("{}_{}", element.job, element.index);
      Outcome outcome{
          .errors = {fmt::format(
              "its Slurm task {} ended without a result; {}", name,
              fates.contains(name)
                  ? "Slurm says " + fates.at(name)
                  : "it was cancelled, passed a limit, or could not see the cache folder")}};
      const std::string log = end_of_log(folder_.path() / fmt::format("{}.log", index)) +
                              end_of_log(folder_.path() / (name + ".out"));
      if (!internal::trim(log).empty())
        outcome.errors.push_back(fmt::format("Slurm's log says: {}", internal::trim(log)));
      (*ended_)(index, std::move(outcome));
    }
  }

  /// Reports the tasks that have ended, and says whether that is all of them.
  bool collect() {
    // Opening the folder makes NFS forget which files were missing from it.
    std::error_code ignored;
    const std::filesystem::directory_iterator opened(folder_.path(), ignored);
    std::erase_if(open_, [this](const auto& entry) {
      const std::size_t index = entry.first;
      Outcome outcome;
      if (!read_record(folder_.path(), outcome_record(index), outcome)) return false;
      (*ended_)(index, std::move(outcome));
      return true;
    });
    return open_.empty();
  }

  const std::vector<Task>* tasks_;
  const BatchArguments* arguments_;
  const TaskEnded* ended_;
  JobFolder folder_;
  Cluster cluster_;
  std::size_t most_tasks_ = Cluster::most_array_tasks();
  std::size_t room_ = tasks_->size();  ///< How many of ours the queue is known to take.
  std::size_t next_ = 0;               ///< The first task that has not been submitted.
  std::size_t recorded_ = 0;
  std::map<std::size_t, ArrayElement> open_;  ///< For each task that has not ended.
  int idle_refusals_ = 0;
  bool has_said_so_ = false;
};

}  // namespace

std::filesystem::path shared_folder(const BatchArguments& arguments) {
  const auto cache = open_cache({.folder = arguments.cache.folder});
  if (!cache) throw Error("--slurm needs a cache folder that the nodes share; set --cache-dir");
  return std::filesystem::absolute(cache->folder()) / "jobs";
}

void run_on_slurm(const std::vector<Task>& tasks, const BatchArguments& arguments,
                  const std::stop_token& stop, const TaskEnded& ended) {
  Submission(tasks, arguments, ended).run(stop);
}

int run_slurm_task(const std::filesystem::path& folder, std::size_t index) {
  const Interrupt interrupt;
  Task task;
  std::string working_folder;
  std::string lease;
  if (!read_record(folder, task_record(index), task, working_folder, lease)) {
    throw Error(fmt::format("{} has no task {}", folder.string(), index));
  }
  std::filesystem::current_path(working_folder);
  // NOLINTNEXTLINE(concurrency-mt-unsafe): nothing sets the environment.
  const char* granted = std::getenv("SLURM_CPUS_ON_NODE");
  const double cores = internal::parse_number(granted != nullptr ? granted : "").value_or(0);
  const auto check_lease = [&] {
    if (has_lapsed(lease)) throw Error("the process that submitted it was killed or suspended");
  };
  check_lease();
  std::stop_source stop;
  const std::stop_callback on_interrupt(interrupt.token(), [&] { stop.request_stop(); });
  const std::jthread watcher([&](const std::stop_token& done) {
    while (!done.stop_requested() && !has_lapsed(lease)) sleep_unless_stopped(done, 1s);
    stop.request_stop();
  });
  const Outcome outcome =
      run_task(task, static_cast<int>(std::clamp(cores, 0.0, 1024.0)), stop.get_token());
  check_lease();
  write_record(folder, outcome_record(index), outcome);
  return outcome.status == Outcome::Status::ran ? exit_success : exit_failure;
}

}  // namespace facetflow::cli
