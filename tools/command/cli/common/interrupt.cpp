#include "tools/command/cli/common/interrupt.h"

#include <chrono>
#include <condition_variable>
#include <csignal>
#include <cstdio>
#include <cstdlib>

#include <fcntl.h>
#include <pthread.h>
#include <unistd.h>

#include "facetflow/framework/error.h"
#include "facetflow/framework/support/files.h"
#include "tools/command/cli/common/console.h"

namespace facetflow::cli {
namespace {

/// Sent to the watcher alone, to end it. By default this signal does nothing.
constexpr int finished_signal = SIGURG;

sigset_t watched_signals() {
  sigset_t signals;
  sigemptyset(&signals);
  sigaddset(&signals, finished_signal);
  for (const int signal : {SIGINT, SIGTERM, SIGHUP}) {
    struct sigaction action{};
    sigaction(signal, nullptr, &action);
    if (action.sa_handler != SIG_IGN) sigaddset(&signals, signal);  // As under nohup.
  }
  return signals;
}

}  // namespace

Interrupt::Interrupt(std::chrono::milliseconds grace) : grace_(grace) {
  const sigset_t signals = watched_signals();
  pthread_sigmask(SIG_BLOCK, &signals, nullptr);
  watcher_ = std::thread([this] { watch(); });
}

Interrupt::~Interrupt() {
  finished_.release();
  pthread_kill(watcher_.native_handle(), finished_signal);
  watcher_.join();
}

void Interrupt::watch() {
  const sigset_t signals = watched_signals();
  int signal = 0;
  if (sigwait(&signals, &signal) != 0 || signal == finished_signal) return;
  signal_ = signal;
  stop_.request_stop();
  if (!finished_.try_acquire_for(grace_)) exit_if_requested();
}

void Interrupt::exit_if_requested() const {
  if (signal_ == 0) return;
  internal::abandon_pending_files();
  print_error_text("\nfacetflow: interrupted\n");
  const sigset_t signals = watched_signals();
  pthread_sigmask(SIG_UNBLOCK, &signals, nullptr);
  static_cast<void>(std::raise(signal_));
  std::_Exit(128 + signal_);
}

void end_with_input() {
  // A plugin that reads the input must not wait for that.
  const int lifeline = fcntl(STDIN_FILENO, F_DUPFD_CLOEXEC, 0);
  if (lifeline < 0 || std::freopen("/dev/null", "r", stdin) == nullptr)
    throw Error("cannot watch standard input");
  std::thread([lifeline] {
    char byte = 0;
    while (read(lifeline, &byte, 1) < 0 && errno == EINTR) {
    }
    internal::abandon_pending_files();
    std::_Exit(128 + SIGHUP);
  }).detach();
}

void sleep_unless_stopped(const std::stop_token& stop, std::chrono::milliseconds time) {
  std::mutex mutex;
  std::unique_lock lock(mutex);
  std::condition_variable_any().wait_for(lock, stop, time, [] { return false; });
}

}  // namespace facetflow::cli
