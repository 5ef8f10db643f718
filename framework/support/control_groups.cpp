#include "facetflow/framework/support/control_groups.h"

#include <algorithm>
#include <fstream>
#include <sstream>
#include <string>

namespace facetflow::internal {
namespace {

bool lists(const std::string& commas, const std::string& item) {
  return ("," + commas + ",").find("," + item + ",") != std::string::npos;
}

/// The process's group for a controller of version 1, or for an empty one in version 2.
std::optional<std::filesystem::path> own_group(const std::filesystem::path& root,
                                               const std::string& controller) {
  std::ifstream file(root / "proc/self/cgroup");
  for (std::string id, controllers, group; std::getline(file, id, ':') &&
                                           std::getline(file, controllers, ':') &&
                                           std::getline(file, group);) {
    if (lists(controllers, controller)) return group;
  }
  return std::nullopt;
}

/// The folders of that group and of those above it. A container sees only a subtree, which is
/// mounted in the place of the whole.
std::vector<std::filesystem::path> group_folders(const std::filesystem::path& root,
                                                 const std::string& controller) {
  std::vector<std::filesystem::path> folders;
  std::ifstream mounts(root / "proc/self/mountinfo");
  for (std::string line; std::getline(mounts, line);) {
    std::istringstream words(line);
    std::string skipped;
    std::string subtree;
    std::string place;
    std::string type;
    std::string options;
    words >> skipped >> skipped >> skipped >> subtree >> place;
    while (words >> skipped && skipped != "-") {
    }
    words >> type >> skipped >> options;
    if (type != "cgroup2" && (type != "cgroup" || !lists(options, controller))) continue;
    const auto group = own_group(root, type == "cgroup" ? controller : "");
    if (!group) continue;
    folders.push_back(root / std::filesystem::path(place).relative_path());
    for (const std::filesystem::path& name : group->lexically_relative(subtree)) {
      if (name == "..") break;
      if (name != ".") folders.push_back(folders.back() / name);
    }
  }
  return folders;
}

/// Nothing for "max" and -1, which mean no limit.
std::optional<double> first_number(const std::filesystem::path& path) {
  double number = 0;
  return std::ifstream(path) >> number && number >= 0 ? std::optional(number) : std::nullopt;
}

double bytes_held(const std::filesystem::path& folder, bool is_version_1) {
  std::ifstream file(folder / "memory.stat");
  double held = 0;
  std::string name;
  for (double bytes = 0; file >> name >> bytes;) {
    if (is_version_1 ? name == "total_rss" || name == "total_shmem"
                     : name == "anon" || name == "shmem")
      held += bytes;
  }
  return held;
}

}  // namespace

ControlGroups::ControlGroups(const std::filesystem::path& root)
    : memory_folders_(group_folders(root, "memory")), cpu_folders_(group_folders(root, "cpu")) {}

std::optional<std::uintmax_t> ControlGroups::memory_left() const {
  constexpr double no_limit = 1e18;  // Version 1 writes the largest number of pages for none.
  double least = no_limit;
  for (const std::filesystem::path& folder : memory_folders_) {
    const std::optional<double> old = first_number(folder / "memory.limit_in_bytes");
    const double limit = old.value_or(first_number(folder / "memory.max").value_or(no_limit));
    if (limit < no_limit) least = std::min(least, limit - bytes_held(folder, old.has_value()));
  }
  if (least == no_limit) return std::nullopt;
  return static_cast<std::uintmax_t>(std::max(least, 0.0));
}

std::optional<double> ControlGroups::cores() const {
  std::optional<double> least;
  for (const std::filesystem::path& folder : cpu_folders_) {
    double quota = 0;
    double period = 0;
    if (!(std::ifstream(folder / "cpu.max") >> quota >> period)) {
      quota = first_number(folder / "cpu.cfs_quota_us").value_or(0);
      period = first_number(folder / "cpu.cfs_period_us").value_or(0);
    }
    if (quota > 0 && period > 0) least = std::min(least.value_or(quota / period), quota / period);
  }
  return least;
}

}  // namespace facetflow::internal
