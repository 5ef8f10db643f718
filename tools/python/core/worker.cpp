#include "tools/python/core/worker.h"

#include <algorithm>
#include <atomic>
#include <chrono>
#include <cstdio>
#include <cstdlib>
#include <list>
#include <thread>

#include <cxxabi.h>
#include <unistd.h>

#include "facetflow/framework/error.h"
#include "facetflow/framework/parallel.h"
#include "facetflow/framework/run/scheduler.h"
#include "facetflow/framework/support/files.h"
#include "tools/python/core/bindings.h"
#include "tools/python/core/text.h"

namespace facetflow::python {
namespace {

constexpr std::chrono::milliseconds tick{100};
constexpr std::chrono::milliseconds time_to_stop{500};

std::atomic<int>& most_threads() {
  static std::atomic<int> count = 0;
  return count;
}

/// A Python that is exiting ends its daemon threads when they ask for the GIL. Unwinding one
/// through C++ would abort the process, so it sleeps until that ends.
[[noreturn]] void sleep_forever() {
  while (true) pause();
}

class ReleasedGil {
 public:
  ReleasedGil() : state_(PyEval_SaveThread()) {}
  ReleasedGil(const ReleasedGil&) = delete;
  ReleasedGil& operator=(const ReleasedGil&) = delete;
  ~ReleasedGil() {
    try {
      PyEval_RestoreThread(state_);
    } catch (const abi::__forced_unwind&) {
      sleep_forever();
    }
  }

 private:
  PyThreadState* state_;
};

}  // namespace

/// The waiting side of a Line, and the thread at its other end.
class Job {
 public:
  explicit Job(std::function<void(Line&)> work)
      : thread_([this, work = std::move(work)]() mutable {
          std::exception_ptr failure;
          try {
            std::exchange(work, {})(line_);
          } catch (...) {
            failure = std::current_exception();
          }
          const std::scoped_lock lock(line_.mutex_);
          line_.failure_ = failure;
          line_.is_finished_ = true;
          line_.changed_.notify_all();
        }) {}

  /// Those that run, or were left to end. The GIL guards the list, which is never destroyed.
  static std::list<Job>& all() {
    static auto* const jobs = new std::list<Job>();  // NOLINT(cppcoreguidelines-owning-memory)
    return *jobs;
  }

  /// Serves the work until it ends. Returns what it threw.
  std::exception_ptr serve(nb::handle host) {
    auto next_report = std::chrono::steady_clock::now() + tick;
    while (!wait(tick, true)) {
      if (Line::Question* question = take_question()) answer(*question, host);
      if (PyErr_CheckSignals() != 0) throw nb::python_error();
      if (host.is_none() || std::chrono::steady_clock::now() < next_report) continue;
      std::unique_lock lock(line_.mutex_);
      const std::pair state(line_.fraction_, line_.activity_);
      lock.unlock();
      host.attr("progress")(state.first, str_of(state.second));
      next_report = std::chrono::steady_clock::now() + tick / 2;
    }
    thread_.join();
    return line_.failure_;
  }

  void abandon() {
    stop();
    wait(time_to_stop, false);
    is_abandoned_ = true;
  }

  /// Whether nothing refers to it any more.
  bool reap() {
    if (!is_abandoned_ || process_ != getpid() || !wait({}, false, false)) return false;
    thread_.join();
    return true;
  }

  /// The process is about to destroy what the work may be using. False if that is slow to stop.
  bool end() {
    if (process_ != getpid() || !thread_.joinable()) return true;
    stop();
    if (!wait(time_to_stop, false, false)) return false;
    thread_.join();
    return true;
  }

 private:
  /// Whether the work has ended.
  bool wait(std::chrono::milliseconds time, bool or_question, bool release = true) {
    std::optional<ReleasedGil> released;
    if (release) released.emplace();
    std::unique_lock lock(line_.mutex_);
    line_.changed_.wait_for(lock, time, [&] {
      return line_.is_finished_ || (or_question && !line_.questions_.empty());
    });
    return line_.is_finished_;
  }

  Line::Question* take_question() {
    const std::scoped_lock lock(line_.mutex_);
    if (line_.questions_.empty()) return nullptr;
    return line_.questions_.front();
  }

  /// If it raises, the question stays first in line, for `stop` to close.
  void answer(Line::Question& question, nb::handle host) {
    (*question.errand)(host.ptr());
    const std::scoped_lock lock(line_.mutex_);
    line_.questions_.pop_front();
    question.is_closed = question.is_answered = true;
    line_.changed_.notify_all();
  }

  void stop() {
    line_.stop_.request_stop();
    const std::scoped_lock lock(line_.mutex_);
    for (Line::Question* question : line_.questions_) question->is_closed = true;
    line_.questions_.clear();
    line_.changed_.notify_all();
  }

  Line line_;
  pid_t process_ = getpid();  ///< A forked child has the list, but not the threads.
  bool is_abandoned_ = false;
  std::thread thread_;
};

namespace {

/// Python has finished by now, so only the other handlers of C are cut short.
void end_jobs(int status, void* /*argument*/) {
  if (std::ranges::all_of(Job::all(), &Job::end)) return;
  internal::abandon_pending_files();
  static_cast<void>(std::fflush(nullptr));
  std::_Exit(status);
}

}  // namespace

void Line::ask(const Errand& errand) {
  Question question{&errand};
  std::unique_lock lock(mutex_);
  if (stop_.stop_requested()) throw Cancelled();
  questions_.push_back(&question);
  changed_.notify_all();
  changed_.wait(lock, [&] { return question.is_closed; });
  if (!question.is_answered) throw Cancelled();
}

void Line::report(double fraction, const std::string& activity) {
  const std::scoped_lock lock(mutex_);
  fraction_ = fraction;
  activity_ = activity;
}

void work_aside(nb::handle host, std::function<void(Line&)> work) {
  std::list<Job>& jobs = Job::all();
  jobs.remove_if([](Job& job) { return job.reap(); });
  const auto job = jobs.emplace(jobs.end(), std::move(work));
  std::exception_ptr failure;
  try {
    failure = job->serve(host);
  } catch (const abi::__forced_unwind&) {
    sleep_forever();
  } catch (...) {
    job->abandon();
    throw;
  }
  jobs.erase(job);
  if (failure) std::rethrow_exception(failure);
}

void without_gil(const std::function<void()>& work) {
  const ReleasedGil released;
  within_thread_limit(work);
}

void within_thread_limit(const std::function<void()>& work) {
  const int threads = thread_limit();
  // An arena of its own costs a little, and is needless where TBB would take as many by itself.
  if (threads == 0 && std::cmp_equal(internal::core_count(), internal::thread_count())) {
    work();
  } else {
    internal::run_on_threads(threads, {}, work);
  }
}

int thread_limit() {
  return most_threads();
}

void bind_worker(nb::module_& module) {
  module.def("limit_threads", [](int count) { most_threads() = count; });
  // Set as late as Python allows, the handler runs before any static object is destroyed.
  nb::module_::import_("atexit").attr("register")(
      nb::cpp_function([] { static_cast<void>(on_exit(end_jobs, nullptr)); }));
}

}  // namespace facetflow::python
