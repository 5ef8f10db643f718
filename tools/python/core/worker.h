#pragma once

#include <condition_variable>
#include <deque>
#include <exception>
#include <functional>
#include <mutex>
#include <stop_token>
#include <string>

#include <nanobind/nanobind.h>

/// Only Python's main thread learns of Ctrl-C, so long work goes to another while the caller waits.
namespace facetflow::python {

namespace nb = nanobind;

/// What joins some work to the Python thread that waits for it. The work holds no Python object.
class Line {
 public:
  using Errand = std::function<void(PyObject* host)>;

  /// Has the waiting thread run `errand`, with the GIL. Any thread may ask.
  /// @throws Cancelled if that raises, or the caller has stopped waiting.
  void ask(const Errand& errand);
  /// For the host's `progress`.
  void report(double fraction, const std::string& activity);
  [[nodiscard]] std::stop_token stop() const { return stop_.get_token(); }

 private:
  friend class Job;

  struct Question {
    const Errand* errand = nullptr;
    bool is_closed = false;
    bool is_answered = false;
  };

  std::mutex mutex_;
  std::condition_variable changed_;
  std::stop_source stop_;
  std::deque<Question*> questions_;
  double fraction_ = 0;
  std::string activity_;
  bool is_finished_ = false;
  std::exception_ptr failure_;
};

/// Runs `work` on a thread of its own, and meanwhile serves it and Python's signal handlers.
/// If one of those raises, the work is stopped, and left to end by itself if it is slow to. So it
/// must own all that it uses. `host` may be None. @throws What either side throws.
void work_aside(nb::handle host, std::function<void(Line&)> work);

/// For work that is short even on the largest mesh: it stays on this thread, without the GIL.
void without_gil(const std::function<void()>& work);

/// How many threads all work may use; 0 for one per core.
int thread_limit();
void within_thread_limit(const std::function<void()>& work);

}  // namespace facetflow::python
