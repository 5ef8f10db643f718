#pragma once

#include <atomic>
#include <cstdint>
#include <cstdio>
#include <filesystem>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include <sys/types.h>

namespace facetflow::internal {

struct ProcessResult {
  int status = 0;  ///< The exit status, or 128 plus the signal that ended it.
  std::string output;
  std::string errors;
  std::uint64_t peak_bytes = 0;  ///< Of resident memory; at least this process's own.
};

/// Another program, found on PATH and started without a shell. It is killed if not waited for.
class Process {
 public:
  /// It does not see the entries of the environment, "NAME=value", that start with `hidden`.
  /// @throws Error if it cannot be started.
  explicit Process(std::vector<std::string> command, std::string_view input = {},
                   std::string_view hidden = {});
  /// Its standard input is a pipe that stays empty, and is closed when this process ends in any
  /// way.
  struct Tied {};
  Process(std::vector<std::string> command, Tied /*tied*/);
  ~Process();
  Process(const Process&) = delete;
  Process& operator=(const Process&) = delete;

  /// It may be called while another thread waits.
  void send(int signal) const;
  ProcessResult wait();

 private:
  using File = std::unique_ptr<std::FILE, int (*)(std::FILE*)>;

  void start(std::vector<std::string> command, std::FILE* input, std::string_view hidden);

  File lifeline_{nullptr, nullptr};
  File output_;
  File errors_;
  std::atomic<pid_t> id_ = 0;
};

}  // namespace facetflow::internal
