#pragma once

#include <set>
#include <vector>

#include "facetflow/framework/support/files.h"

namespace facetflow::editor {

using Access = internal::FileGuard::Access;

/// Where the editor, and the graphs that it runs, may read and write. Links are followed.
class Folders {
 public:
  void add(const std::filesystem::path& folder);
  /// A single file elsewhere, to be read only.
  void add_readable(const std::filesystem::path& file);
  /// One that the program keeps files of its own in. A graph may not name a file to write there.
  void add_own(const std::filesystem::path& folder);

  /// Those that were added, without any that lies in an earlier one.
  [[nodiscard]] const std::vector<std::filesystem::path>& roots() const { return roots_; }

  [[nodiscard]] bool allow(const std::filesystem::path& path, Access access) const;
  [[nodiscard]] bool is_own(const std::filesystem::path& path) const;
  /// @throws Error unless they allow it.
  void check(const std::filesystem::path& path, Access access) const;

 private:
  std::vector<std::filesystem::path> roots_;
  std::vector<std::filesystem::path> own_;
  std::set<std::filesystem::path> readable_;
};

/// Absolute, with its links followed, and no slash at its end. Empty is the working folder.
std::filesystem::path real_folder(const std::filesystem::path& folder);

/// From the working folder if it lies below that, and otherwise absolute.
std::filesystem::path shortest_name(const std::filesystem::path& path);

}  // namespace facetflow::editor
