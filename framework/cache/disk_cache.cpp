#include "facetflow/framework/cache/disk_cache.h"

#include <algorithm>
#include <array>
#include <chrono>
#include <cstdlib>

#include <fmt/format.h>

#include "facetflow/framework/cache/code_identity.h"
#include "facetflow/framework/support/files.h"

namespace facetflow::internal {
namespace {

namespace fs = std::filesystem;

constexpr std::string_view entry_extension = ".facetflow-entry";

/// A pending file this old belongs to a writer that was killed.
constexpr auto abandoned_after = std::chrono::minutes(10);

struct Header {
  std::array<char, 8> magic{'f', 'f', 'c', 'a', 'c', 'h', 'e', '\n'};
  Digest build = build_identity();  ///< Another may lay out its values in another way.
  Digest key;
  Digest checksum;

  bool operator==(const Header&) const = default;
};

fs::path from_environment(const char* name) {
  const char* value = std::getenv(name);  // NOLINT(concurrency-mt-unsafe): nothing sets variables.
  return value != nullptr ? value : "";
}

}  // namespace

std::optional<fs::path> DiskCache::default_folder() {
  if (fs::path own = from_environment("FACETFLOW_CACHE"); !own.empty()) return own;
  if (const fs::path xdg = from_environment("XDG_CACHE_HOME"); xdg.is_absolute()) {
    return xdg / "facetflow";
  }
  if (const fs::path home = from_environment("HOME"); !home.empty()) {
    return home / ".cache" / "facetflow";
  }
  return std::nullopt;
}

bool DiskCache::load(const Digest& key, const std::function<void(ArchiveReader&)>& read) const {
  std::error_code error;
  if (!fs::exists(path_of(key), error)) return false;
  try {
    const FileContent file = read_file(path_of(key));
    ArchiveReader archive(file.view());
    Header header;
    archive(header);
    if (header != Header{.key = key, .checksum = digest_of(file.view().substr(sizeof header))}) {
      return false;
    }
    read(archive);
    return archive.finished();
  } catch (const Cancelled&) {
    throw;
  } catch (const Error&) {
    return false;
  }
}

void DiskCache::erase(const Digest& key) const {
  std::error_code ignored;
  std::filesystem::remove(path_of(key), ignored);
}

void DiskCache::touch(const Digest& key) const {
  std::error_code ignored;  // A read-only cache still serves.
  fs::last_write_time(path_of(key), fs::file_time_type::clock::now(), ignored);
}

bool DiskCache::store(const Digest& key, const ArchiveWriter& content) {
  if (sizeof(Header) + content.size() > capacity_) return false;
  const std::vector<std::string_view> pieces = content.pieces();
  ArchiveWriter header;
  header(Header{.key = key, .checksum = digest_of_pieces(pieces)});
  AtomicFile file(path_of(key));
  file.write(header.pieces().front());
  for (const std::string_view piece : pieces) file.write(piece);
  file.commit();
  touch(key);  // The file system's own stamps are too coarse to order entries.
  if (capacity_ != unlimited) make_room(sizeof(Header) + content.size());
  return true;
}

DiskCache::Usage DiskCache::usage() const {
  Usage usage;
  for (const File& file : files()) {
    usage.entries += file.pending ? 0 : 1;
    usage.bytes += file.bytes;
  }
  return usage;
}

DiskCache::Usage DiskCache::clear() {
  const Usage before = usage();
  for (const File& file : files()) {
    std::error_code error;
    fs::remove(file.path, error);
    if (error) {
      throw Error(
          fmt::format("{}: cannot delete the file: {}", file.path.string(), error.message()));
    }
  }
  return before;
}

fs::path DiskCache::path_of(const Digest& key) const {
  return folder_ / (key.hex() + std::string(entry_extension));
}

std::vector<DiskCache::File> DiskCache::files() const {
  std::vector<File> result;
  std::error_code error;
  for (fs::directory_iterator entry(folder_, error); !error && entry != fs::directory_iterator();
       entry.increment(error)) {
    const std::string name = entry->path().filename().string();
    const bool pending = name.ends_with(pending_suffix);
    if (!pending && !name.ends_with(entry_extension)) continue;
    std::error_code gone;  // Another process may delete it at any time.
    File file{.path = entry->path(), .bytes = entry->file_size(gone), .pending = pending};
    if (!gone) file.used = entry->last_write_time(gone);
    if (!gone) result.push_back(std::move(file));
  }
  return result;
}

void DiskCache::make_room(std::uintmax_t added) {
  const std::scoped_lock lock(eviction_);
  if (added < room_) {
    room_ -= added;
    return;
  }
  std::vector<File> newest_first = files();
  std::ranges::sort(newest_first, std::greater(), &File::used);
  const auto now = fs::file_time_type::clock::now();
  std::uintmax_t bytes = 0;
  for (const File& file : newest_first) {
    if (!file.pending) bytes += file.bytes;
    if (file.pending ? now - file.used > abandoned_after : bytes > capacity_) {
      std::error_code ignored;
      fs::remove(file.path, ignored);
    }
  }
  const bool settled = std::ranges::none_of(newest_first, &File::pending);
  room_ = settled && bytes < capacity_ ? (capacity_ - bytes) / 64 : 0;
}

}  // namespace facetflow::internal
