#include "facetflow/framework/support/memory.h"

#include <algorithm>
#include <filesystem>
#include <fstream>
#include <limits>
#include <string>

#include <fmt/core.h>
#include <sys/resource.h>

#include "facetflow/framework/support/error.h"
#include "facetflow/framework/support/text.h"

namespace facetflow::internal {
namespace {

constexpr std::uintmax_t unlimited = std::numeric_limits<std::uintmax_t>::max();

/// An entry of a file in /proc that counts in kibibytes.
std::uintmax_t bytes_in(const char* path, std::string_view entry, std::uintmax_t fallback) {
  std::ifstream file(path);
  for (std::string word; file >> word;) {
    std::uintmax_t kibibytes = 0;
    if (word == entry && file >> kibibytes) return kibibytes * 1024;
  }
  return fallback;
}

/// Containers and batch schedulers set this limit, on the process's own group or one above it.
std::uintmax_t control_group_limit() {
  std::uintmax_t least = unlimited;
  std::ifstream groups("/proc/self/cgroup");
  for (std::string line; std::getline(groups, line);) {
    if (!line.starts_with("0::/")) continue;
    for (std::filesystem::path group = line.substr(4);; group = group.parent_path()) {
      std::uintmax_t limit = 0;
      if (std::ifstream("/sys/fs/cgroup" / group / "memory.max") >> limit) {
        least = std::min(least, limit);
      }
      if (group.empty()) break;
    }
  }
  return least;
}

}  // namespace

void require_memory(double bytes, std::string_view what, std::string_view remedy,
                    std::uintmax_t available) {
  if (bytes <= static_cast<double>(available)) return;
  throw Error(fmt::format("{} would need about {} of memory, but {} is available; {}", what,
                          format_bytes(static_cast<std::uintmax_t>(std::min(bytes, 1e19))),
                          format_bytes(available), remedy));
}

std::uintmax_t peak_memory() {
  return bytes_in("/proc/self/status", "VmHWM:", 0);
}

std::uintmax_t available_memory() {
  rlimit address_space{.rlim_cur = RLIM_INFINITY};
  getrlimit(RLIMIT_AS, &address_space);
  return std::min<std::uintmax_t>({bytes_in("/proc/meminfo", "MemAvailable:", unlimited),
                                   control_group_limit(), address_space.rlim_cur});
}

}  // namespace facetflow::internal
