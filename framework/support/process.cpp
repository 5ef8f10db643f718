#include "facetflow/framework/support/process.h"

#include <array>
#include <cerrno>
#include <csignal>
#include <system_error>
#include <utility>

#include <fcntl.h>
#include <fmt/format.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include "facetflow/framework/support/error.h"
#include "facetflow/framework/support/system.h"

namespace facetflow::internal {
namespace {

/// Nameless files stand in for pipes, so neither side can block the other.
auto temporary_file(std::string_view content = {}) {
  std::unique_ptr<std::FILE, int (*)(std::FILE*)> file(std::tmpfile(), std::fclose);
  if (!file ||
      (!content.empty() && std::fwrite(content.data(), content.size(), 1, file.get()) != 1) ||
      std::fseek(file.get(), 0, SEEK_SET) != 0) {
    throw Error("cannot write a temporary file: " + std::generic_category().message(errno));
  }
  return file;
}

std::string content_of(std::FILE* file) {
  std::string content;
  std::array<char, 65536> chunk{};
  for (ssize_t size = 0;
       (size = pread(fileno(file), chunk.data(), chunk.size(), std::ssize(content))) > 0;) {
    content.append(chunk.data(), static_cast<std::size_t>(size));
  }
  return content;
}

}  // namespace

Process::Process(std::vector<std::string> command, std::string_view input, std::string_view hidden)
    : output_(temporary_file()), errors_(temporary_file()) {
  start(std::move(command), temporary_file(input).get(), hidden);
}

Process::Process(std::vector<std::string> command, Tied /*tied*/)
    : output_(temporary_file()), errors_(temporary_file()) {
  std::array<int, 2> ends{};
  if (pipe2(ends.data(), O_CLOEXEC) != 0)
    throw Error("cannot make a pipe: " + std::generic_category().message(errno));
  const File input(fdopen(ends[0], "r"), std::fclose);
  lifeline_ = File(fdopen(ends[1], "w"), std::fclose);
  if (!input || !lifeline_) throw std::bad_alloc();
  start(std::move(command), input.get(), {});
}

void Process::start(std::vector<std::string> command, std::FILE* input, std::string_view hidden) {
  std::vector<char*> arguments;
  arguments.reserve(command.size() + 1);
  for (std::string& argument : command) arguments.push_back(argument.data());
  arguments.push_back(nullptr);
  std::vector<char*> environment;
  for (char** entry = environ; *entry != nullptr; ++entry) {
    if (hidden.empty() || !std::string_view(*entry).starts_with(hidden))
      environment.push_back(*entry);
  }
  environment.push_back(nullptr);

  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  posix_spawn_file_actions_adddup2(&actions, fileno(input), STDIN_FILENO);
  posix_spawn_file_actions_adddup2(&actions, fileno(output_.get()), STDOUT_FILENO);
  posix_spawn_file_actions_adddup2(&actions, fileno(errors_.get()), STDERR_FILENO);
  // The child must not inherit signals that this process blocks or ignores.
  posix_spawnattr_t attributes;
  posix_spawnattr_init(&attributes);
  sigset_t signals;
  sigemptyset(&signals);
  posix_spawnattr_setsigmask(&attributes, &signals);
  sigfillset(&signals);
  sigdelset(&signals, SIGHUP);  // But nohup covers children too.
  posix_spawnattr_setsigdefault(&attributes, &signals);
  posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETSIGMASK | POSIX_SPAWN_SETSIGDEF);
  pid_t id = 0;
  const int error = posix_spawnp(&id, command.front().c_str(), &actions, &attributes,
                                 arguments.data(), environment.data());
  posix_spawnattr_destroy(&attributes);
  posix_spawn_file_actions_destroy(&actions);
  if (error != 0) {
    throw Error(fmt::format("cannot run '{}': {}", command.front(),
                            std::generic_category().message(error)));
  }
  id_ = id;
}

Process::~Process() {
  if (id_ == 0) return;
  send(SIGKILL);
  waitpid(id_, nullptr, 0);
}

void Process::send(int signal) const {
  if (const pid_t id = id_; id != 0) kill(id, signal);
}

ProcessResult Process::wait() {
  const auto [status, peak_bytes] = wait_for_child(id_);
  id_ = 0;
  return {.status = WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status),
          .output = content_of(output_.get()),
          .errors = content_of(errors_.get()),
          .peak_bytes = peak_bytes};
}

}  // namespace facetflow::internal
