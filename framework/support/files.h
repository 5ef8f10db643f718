#pragma once

#include <cstdint>
#include <filesystem>
#include <functional>
#include <limits>
#include <string>
#include <string_view>

#include "facetflow/framework/support/buffer.h"

namespace facetflow::internal {

/// A file's whole content, in memory.
struct FileContent {
  Buffer<char> bytes;

  [[nodiscard]] std::string_view view() const { return {bytes.data(), bytes.size()}; }
};

/// @throws Error, naming the file, if it cannot be read or has more than `limit` bytes.
FileContent read_file(const std::filesystem::path& path,
                      std::uintmax_t limit = std::numeric_limits<std::uintmax_t>::max());

/// A file that is read in parts, by any number of threads. Its methods throw an Error that names
/// it.
class FileReader {
 public:
  explicit FileReader(std::filesystem::path path);
  ~FileReader();
  FileReader(const FileReader&) = delete;
  FileReader& operator=(const FileReader&) = delete;

  [[nodiscard]] const std::filesystem::path& path() const { return path_; }
  [[nodiscard]] std::size_t size() const { return size_; }
  /// So many bytes, or as many as there are.
  [[nodiscard]] FileContent read(std::size_t offset, std::size_t count) const;

  [[noreturn]] void fail(const std::string& cause) const;

 private:
  std::filesystem::path path_;
  std::size_t size_ = 0;
  int descriptor_ = -1;
};

/// While one exists, the whole process asks it before it reads a file, and before each AtomicFile.
class FileGuard {
 public:
  enum class Access : std::uint8_t { read, write };
  /// Refuses by throwing an Error. It is called from any thread.
  using Check = std::function<void(const std::filesystem::path&, Access)>;

  /// Make it before there are threads that touch files, and let it outlive them.
  explicit FileGuard(Check check);
  ~FileGuard();
  FileGuard(const FileGuard&) = delete;
  FileGuard& operator=(const FileGuard&) = delete;
};

/// A file's extension in lower case, with its dot.
std::string extension_of(const std::filesystem::path& path);

/// One path for all the spellings of a file, which need not exist.
std::filesystem::path identity_of(const std::filesystem::path& path);

/// The files being written carry this in their names until they are committed.
inline constexpr std::string_view pending_suffix = ".facetflow-pending";

/// A file that appears whole or not at all. It is written beside its destination, whose folders are
/// created, and takes its place in commit(). What a killed process leaves, the next one to write in
/// that folder removes. Every method throws an Error that names the file.
class AtomicFile {
 public:
  explicit AtomicFile(std::filesystem::path path);
  ~AtomicFile();
  AtomicFile(const AtomicFile&) = delete;
  AtomicFile& operator=(const AtomicFile&) = delete;

  void write(std::string_view bytes);
  void commit();
  /// Commits only if nothing has the name yet, and says whether it did.
  bool commit_if_new();

 private:
  [[noreturn]] void fail(int error) const;
  /// `create` makes the file `pending_`, or sets errno.
  void name_pending(const std::function<bool()>& create);
  void finish_pending();

  std::filesystem::path path_;
  std::filesystem::path destination_;  ///< `path_`, or what it links to.
  /// Where the file system allows, it has no name until it is complete.
  std::filesystem::path pending_;
  int descriptor_ = -1;
};

void write_file(const std::filesystem::path& path, std::string_view bytes);

/// A new folder that only this user can enter. It is deleted with all that is in it.
class TemporaryFolder {
 public:
  /// @throws Error
  explicit TemporaryFolder(
      const std::filesystem::path& parent = std::filesystem::temp_directory_path());
  ~TemporaryFolder();
  TemporaryFolder(const TemporaryFolder&) = delete;
  TemporaryFolder& operator=(const TemporaryFolder&) = delete;

  [[nodiscard]] const std::filesystem::path& path() const { return path_; }

 private:
  std::filesystem::path path_;
};

/// For a process about to exit without unwinding: deletes every uncommitted AtomicFile, and blocks
/// any thread that goes on to open or commit one.
void abandon_pending_files();

}  // namespace facetflow::internal
