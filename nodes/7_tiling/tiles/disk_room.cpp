#include "facetflow/nodes/tiles/disk_room.h"

#include <algorithm>
#include <cstdlib>

#include <fmt/format.h>
#include <sys/stat.h>

#include "facetflow/framework/error.h"
#include "facetflow/framework/support/text.h"

namespace facetflow::internal {
namespace {

/// The place itself, or the nearest around it that exists.
std::filesystem::path folder_at(const std::filesystem::path& place) {
  std::error_code ignored;
  std::filesystem::path folder = absolute(place, ignored);
  while (!is_directory(folder, ignored) && folder.has_relative_path())
    folder = folder.parent_path();
  return folder;
}

}  // namespace

std::filesystem::path scratch_folder(const std::filesystem::path& file) {
  const char* chosen = std::getenv("TMPDIR");  // NOLINT(concurrency-mt-unsafe): nothing sets it.
  return chosen != nullptr && *chosen != '\0' ? std::filesystem::path(chosen) : folder_at(file);
}

void DiskNeeds::add(const std::filesystem::path& place, double bytes) {
  const std::filesystem::path folder = folder_at(place);
  struct stat status{};
  if (stat(folder.c_str(), &status) == 0)
    by_device_.try_emplace(status.st_dev, Need{folder}).first->second.bytes += bytes;
}

void DiskNeeds::check() const {
  for (const auto& [device, need] : by_device_) {
    std::error_code error;
    const std::uintmax_t room = space(need.folder, error).available;
    if (error || need.bytes <= static_cast<double>(room)) continue;
    throw Error(
        fmt::format("{}: working in tiles would need about {} on this disk, but {} is free; "
                    "TMPDIR names another folder for scratch files",
                    need.folder.string(), format_bytes(static_cast<std::uintmax_t>(need.bytes)),
                    format_bytes(room)));
  }
}

double scratch_bytes(const std::filesystem::path& file, std::size_t triangles) {
  std::error_code ignored;
  const auto faces = static_cast<double>(triangles);
  // Text shrinks on its way there.
  return std::min(static_cast<double>(file_size(file, ignored)), 80 * faces) + 55 * faces;
}

}  // namespace facetflow::internal
