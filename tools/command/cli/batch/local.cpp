#include <algorithm>
#include <condition_variable>
#include <list>
#include <map>
#include <thread>

#include "facetflow/framework/support/files.h"
#include "facetflow/framework/support/memory.h"
#include "facetflow/framework/support/parallel.h"
#include "tools/command/cli/batch/batch.h"

namespace facetflow::cli {
namespace {

using internal::core_count;

/// Predicts a task's peak memory from the size of its input, and learns from those that end.
class Appetite {
 public:
  [[nodiscard]] double bytes_for(const Task& task) const {
    const auto seen = ratios_.find(internal::extension_of(task.input));
    return base_bytes + size_of(task) * (seen != ratios_.end() ? seen->second : first_ratio);
  }

  void learn(const Task& task, const Outcome& outcome) {
    const double beyond_base = static_cast<double>(outcome.peak_bytes) - base_bytes;
    if (outcome.status != Outcome::Status::ran || outcome.used_cache || beyond_base <= 0) return;
    double& ratio = ratios_[internal::extension_of(task.input)];
    ratio = std::max(ratio, 1.25 * beyond_base / size_of(task));
  }

  static double size_of(const Task& task) {
    std::error_code error;
    const std::uintmax_t size = std::filesystem::file_size(task.input, error);
    return error ? 1 : static_cast<double>(size) + 1;
  }

 private:
  static constexpr double base_bytes = 24e6;
  /// A binary PLY file has 19 bytes for a face, and the hungriest graphs take about 1100.
  static constexpr double first_ratio = 60;

  std::map<std::string, double> ratios_;
};

class Dispatcher {
 public:
  Dispatcher(const std::vector<Task>& tasks, const BatchArguments& arguments)
      : tasks_(&tasks),
        budget_(arguments.memory ? static_cast<double>(*arguments.memory)
                                 : 0.8 * static_cast<double>(internal::available_memory())),
        slots_(
            std::min(static_cast<std::size_t>(arguments.jobs > 0 ? arguments.jobs : core_count()),
                     tasks.size())) {
    // Large ones first, so that none is left to run alone at the end.
    std::multimap<double, std::size_t, std::greater<>> by_size;
    for (std::size_t i = 0; i < tasks.size(); ++i) by_size.emplace(Appetite::size_of(tasks[i]), i);
    for (const auto& entry : by_size) waiting_.push_back(entry.second);
  }

  void run(const std::stop_token& stop, const TaskEnded& ended) {
    std::vector<std::jthread> workers;
    for (std::size_t i = 0; i < slots_; ++i) workers.emplace_back([&] { work(stop, ended); });
  }

 private:
  /// One that exceeds the whole budget runs alone, and goes in tiles if it must.
  [[nodiscard]] bool next_may_start() const {
    return waiting_.empty() || running_ == 0 ||
           in_use_ + appetite_.bytes_for((*tasks_)[waiting_.front()]) <= budget_;
  }

  void work(const std::stop_token& stop, const TaskEnded& ended) {
    std::unique_lock lock(mutex_);
    while (changed_.wait(lock, stop, [this] { return next_may_start(); }) && !waiting_.empty() &&
           !stop.stop_requested()) {
      const std::size_t index = waiting_.front();
      waiting_.pop_front();
      const Task& task = (*tasks_)[index];
      const double bytes = appetite_.bytes_for(task);
      // A task that crowds others out of memory gets their cores.
      const double share = std::clamp(bytes / budget_, 1 / static_cast<double>(slots_), 1.0);
      in_use_ += bytes;
      ++running_;
      lock.unlock();
      Outcome outcome =
          run_task(task, static_cast<int>(std::ceil(share * core_count() - 1e-9)), stop);
      lock.lock();
      in_use_ -= bytes;
      --running_;
      appetite_.learn(task, outcome);
      if (!stop.stop_requested()) ended(index, std::move(outcome));
      changed_.notify_all();
    }
  }

  const std::vector<Task>* tasks_;
  double budget_;
  std::size_t slots_;
  std::mutex mutex_;
  std::condition_variable_any changed_;
  std::list<std::size_t> waiting_;
  Appetite appetite_;
  double in_use_ = 0;
  int running_ = 0;
};

}  // namespace

void run_locally(const std::vector<Task>& tasks, const BatchArguments& arguments,
                 const std::stop_token& stop, const TaskEnded& ended) {
  Dispatcher(tasks, arguments).run(stop, ended);
}

}  // namespace facetflow::cli
