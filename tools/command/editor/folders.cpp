#include "tools/command/editor/folders.h"

#include <algorithm>

#include <fmt/format.h>

#include "facetflow/framework/error.h"

namespace facetflow::editor {
namespace {

namespace fs = std::filesystem;

bool lies_in(const fs::path& path, const fs::path& folder) {
  return std::ranges::mismatch(folder, path).in1 == folder.end();
}

/// Where a ".." leads cannot be told before the folder that it leaves has been made.
bool leaves_missing_folder(const fs::path& path) {
  fs::path start = ".";
  std::error_code ignored;
  for (const fs::path& part : path) {
    if (part == ".." && !fs::exists(start, ignored)) return true;
    start /= part;
  }
  return false;
}

bool lies_in_any(const fs::path& path, const std::vector<fs::path>& folders) {
  // The system would read a name only up to a null character.
  if (path.native().find('\0') != std::string::npos || leaves_missing_folder(path)) return false;
  const fs::path real = internal::identity_of(path);
  return std::ranges::count(real, "..") == 0 &&
         std::ranges::any_of(folders,
                             [&](const fs::path& folder) { return lies_in(real, folder); });
}

}  // namespace

void Folders::add(const fs::path& folder) {
  if (!lies_in_any(real_folder(folder), roots_)) roots_.push_back(real_folder(folder));
}

void Folders::add_readable(const fs::path& file) {
  readable_.insert(internal::identity_of(file));
}

void Folders::add_own(const fs::path& folder) {
  own_.push_back(real_folder(folder));
}

bool Folders::allow(const fs::path& path, Access access) const {
  return lies_in_any(path, roots_) ||
         (access == Access::read &&
          (is_own(path) || readable_.contains(internal::identity_of(path))));
}

bool Folders::is_own(const fs::path& path) const {
  return lies_in_any(path, own_);
}

void Folders::check(const fs::path& path, Access access) const {
  if (allow(path, access)) return;
  throw Error(
      fmt::format("{}: cannot {} outside the folders that the editor was started for; start it "
                  "with --folder=DIR to add one",
                  path.string(), access == Access::read ? "read" : "write"));
}

fs::path real_folder(const fs::path& folder) {
  const fs::path real = internal::identity_of(folder.empty() ? "." : folder);
  return real.has_filename() ? real : real.parent_path();
}

fs::path shortest_name(const fs::path& path) {
  const fs::path whole = real_folder(path.parent_path()) / path.filename();
  const fs::path here = real_folder(".");
  return lies_in(whole, here) ? whole.lexically_relative(here) : whole;
}

}  // namespace facetflow::editor
