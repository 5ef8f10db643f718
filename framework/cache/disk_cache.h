#pragma once

#include <cstdint>
#include <filesystem>
#include <functional>
#include <mutex>
#include <optional>
#include <vector>

#include "facetflow/framework/archive.h"
#include "facetflow/framework/digest.h"

namespace facetflow::internal {

/// A folder of checksummed entries, evicted least recently used first under a size cap.
///
/// Any number of threads and processes may share a folder without locks: an entry appears by an
/// atomic rename, is never changed, and is verified whenever it is read. Files that are not its own
/// are left alone.
class DiskCache {
 public:
  static constexpr std::uintmax_t default_capacity = std::uintmax_t{5} << 30U;

  static constexpr std::uintmax_t unlimited = ~std::uintmax_t{0};

  struct Usage {
    std::size_t entries = 0;
    std::uintmax_t bytes = 0;
  };

  /// $FACETFLOW_CACHE, else `facetflow` in the XDG cache folder; nothing if there is no home.
  static std::optional<std::filesystem::path> default_folder();

  explicit DiskCache(std::filesystem::path folder, std::uintmax_t capacity = default_capacity)
      : folder_(std::move(folder)), capacity_(capacity) {}

  /// Lets `read` take the entry apart. False if the entry is missing, damaged or foreign, or if
  /// `read` throws Error or leaves some of it unread.
  bool load(const Digest& key, const std::function<void(ArchiveReader&)>& read) const;

  /// Counts the entry as used now.
  void touch(const Digest& key) const;

  /// False if the entry alone would exceed the cap. @throws Error if it cannot be written.
  bool store(const Digest& key, const ArchiveWriter& content);

  /// Deletes the entry, if there is one.
  void erase(const Digest& key) const;

  [[nodiscard]] Usage usage() const;

  /// Deletes every entry. Returns what was freed. @throws Error if one cannot be deleted.
  Usage clear();

  [[nodiscard]] const std::filesystem::path& folder() const { return folder_; }
  [[nodiscard]] std::uintmax_t capacity() const { return capacity_; }

 private:
  struct File {
    std::filesystem::path path;
    std::uintmax_t bytes = 0;
    std::filesystem::file_time_type used;
    bool pending = false;
  };

  [[nodiscard]] std::filesystem::path path_of(const Digest& key) const;
  [[nodiscard]] std::vector<File> files() const;
  void make_room(std::uintmax_t added);

  std::filesystem::path folder_;
  std::uintmax_t capacity_;
  std::mutex eviction_;
  /// What may be added before the folder is listed again: a small share of what was free, since
  /// other processes add too; and nothing while a file is pending.
  std::uintmax_t room_ = 0;
};

}  // namespace facetflow::internal
