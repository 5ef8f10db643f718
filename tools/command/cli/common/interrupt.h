#pragma once

#include <atomic>
#include <chrono>
#include <semaphore>
#include <stop_token>
#include <thread>

namespace facetflow::cli {

/// While this exists, Ctrl-C, SIGTERM and SIGHUP ask the run to stop. If it has not within the
/// `grace` time, its unfinished files are deleted and the process ends. Then, and in
/// exit_if_requested, it ends by that signal, so that a shell loop around it stops too.
///
/// Make it before any other thread starts, since they must inherit its signal mask.
class Interrupt {
 public:
  explicit Interrupt(std::chrono::milliseconds grace = std::chrono::milliseconds(500));
  ~Interrupt();
  Interrupt(const Interrupt&) = delete;
  Interrupt& operator=(const Interrupt&) = delete;

  [[nodiscard]] std::stop_token token() const { return stop_.get_token(); }

  /// Ends the process if a signal has come.
  void exit_if_requested() const;

 private:
  void watch();

  std::chrono::milliseconds grace_;
  std::stop_source stop_;
  std::atomic<int> signal_ = 0;
  std::binary_semaphore finished_{0};
  std::thread watcher_;
};

/// Ends the process at once, without its unfinished files, when its standard input is closed. That
/// is how a tied Process learns that its parent is gone. Call it once an Interrupt exists.
void end_with_input();

void sleep_unless_stopped(const std::stop_token& stop, std::chrono::milliseconds time);

}  // namespace facetflow::cli
