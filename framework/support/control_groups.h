#pragma once

#include <cstdint>
#include <filesystem>
#include <optional>
#include <vector>

namespace facetflow::internal {

/// The limits that containers and batch schedulers set on Linux, in version 1 or 2 of its control
/// groups. One may stand on the process's own group, or on any above it.
class ControlGroups {
 public:
  /// `root` is the folder that holds proc/ and sys/.
  explicit ControlGroups(const std::filesystem::path& root = "/");

  /// The bytes that the tightest limit leaves. Cached files do not count as used, since the kernel
  /// drops them first.
  [[nodiscard]] std::optional<std::uintmax_t> memory_left() const;

  /// How many cores' worth of time the tightest quota grants.
  [[nodiscard]] std::optional<double> cores() const;

 private:
  std::vector<std::filesystem::path> memory_folders_;
  std::vector<std::filesystem::path> cpu_folders_;
};

}  // namespace facetflow::internal
