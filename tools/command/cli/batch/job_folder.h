#pragma once

#include <filesystem>
#include <stop_token>
#include <thread>

#include "facetflow/framework/support/files.h"

namespace facetflow::cli {

/// A temporary folder that a cluster's tasks share with the process that waits for them. Its lease
/// shows them that this still does.
class JobFolder {
 public:
  /// It removes those in `parent` whose processes were killed. @throws Error
  explicit JobFolder(const std::filesystem::path& parent);
  ~JobFolder();
  JobFolder(const JobFolder&) = delete;
  JobFolder& operator=(const JobFolder&) = delete;

  [[nodiscard]] const std::filesystem::path& path() const { return folder_.path(); }
  [[nodiscard]] const std::filesystem::path& lease() const { return lease_; }

 private:
  internal::TemporaryFolder folder_;
  std::filesystem::path lease_;
  int descriptor_;
  std::jthread renewal_;
};

/// Whether the process that had this lease has gone. From another machine, that shows after
/// minutes.
bool has_lapsed(const std::filesystem::path& lease);

}  // namespace facetflow::cli
