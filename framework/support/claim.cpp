#include "facetflow/framework/support/claim.h"

#include <algorithm>
#include <array>
#include <atomic>
#include <cctype>
#include <cerrno>
#include <ctime>
#include <random>

#include <fcntl.h>
#include <fmt/format.h>
#include <sys/stat.h>
#include <unistd.h>

#include "facetflow/framework/support/system.h"

namespace facetflow::internal {
namespace {

const std::string& machine_tag() {
  static const std::string tag = [] {
    std::array<char, 256> name{};
    gethostname(name.data(), name.size() - 1);
    std::string plain = std::string(name.data()).substr(0, 100);
    std::ranges::replace_if(plain, [](unsigned char c) { return std::isalnum(c) == 0; }, '-');
    return plain + "_";
  }();
  return tag;
}

}  // namespace

std::string claimable_name() {
  static const unsigned salt = std::random_device()();
  static std::atomic<std::uint64_t> count = 0;
  return fmt::format("{}{}-{:08x}-{}", machine_tag(), getpid(), salt, count++);
}

int open_claimed(const std::filesystem::path& path) {
  const int descriptor = open(path.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
  if (descriptor < 0) return -1;
  lock_file(descriptor);
  if (access(path.c_str(), F_OK) == 0) return descriptor;
  close(descriptor);  // Before the lock, it was taken for abandoned.
  errno = ENOENT;
  return -1;
}

bool is_abandoned(const std::filesystem::path& path, std::chrono::seconds patience, bool remove) {
  const int descriptor = open(path.c_str(), O_RDONLY | O_CLOEXEC | O_NOFOLLOW | O_NONBLOCK);
  if (descriptor < 0) return errno == ENOENT;
  struct stat status{};
  const bool is_old =
      fstat(descriptor, &status) == 0 && std::time(nullptr) - status.st_mtime > patience.count();
  const bool is_of_this_machine = path.filename().string().starts_with(machine_tag());
  const bool is_held =
      (is_of_this_machine ? is_locked(descriptor) : std::nullopt).value_or(!is_old);
  if (!is_held && remove) unlink(path.c_str());
  close(descriptor);
  return !is_held;
}

}  // namespace facetflow::internal
