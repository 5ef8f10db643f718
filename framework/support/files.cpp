#include "facetflow/framework/support/files.h"

#include <cerrno>
#include <cstdio>
#include <mutex>
#include <random>
#include <set>
#include <system_error>
#include <utility>

#include <fcntl.h>
#include <fmt/core.h>
#include <sys/stat.h>
#include <unistd.h>

#include "facetflow/framework/support/error.h"
#include "facetflow/framework/support/parallel.h"
#include "facetflow/framework/support/text.h"

namespace facetflow::internal {
namespace {

namespace fs = std::filesystem;

struct PendingFiles {
  std::mutex mutex;
  std::set<fs::path> paths;
  std::mt19937_64 names{std::random_device()()};
};

PendingFiles& pending_files() {
  static PendingFiles files;
  return files;
}

std::string reason(int error) {
  return std::generic_category().message(error);
}

/// A new file that a kill leaves no trace of, and that can be given a name later; or -1.
int open_nameless([[maybe_unused]] const fs::path& folder) {
#ifdef O_TMPFILE
  if (access("/proc/self/fd", X_OK) == 0)
    return open(folder.empty() ? "." : folder.c_str(), O_TMPFILE | O_WRONLY | O_CLOEXEC, 0666);
#endif
  return -1;
}

FileGuard::Check& file_check() {
  static FileGuard::Check check;
  return check;
}

}  // namespace

FileGuard::FileGuard(Check check) {
  file_check() = std::move(check);
}

FileGuard::~FileGuard() {
  file_check() = nullptr;
}

FileReader::FileReader(fs::path path) : path_(std::move(path)) {
  if (file_check()) file_check()(path_, FileGuard::Access::read);
  struct stat status{};
  if (stat(path_.c_str(), &status) != 0) fail(reason(errno));
  if (S_ISDIR(status.st_mode)) fail("it is a folder");
  if (!S_ISREG(status.st_mode)) fail("it is not a regular file");
  size_ = static_cast<std::size_t>(status.st_size);
  descriptor_ = open(path_.c_str(), O_RDONLY | O_CLOEXEC);
  if (descriptor_ < 0) fail(reason(errno));
}

FileReader::~FileReader() {
  close(descriptor_);
}

FileContent FileReader::read(std::size_t offset, std::size_t count) const {
  FileContent content{Buffer<char>(std::min(count, size_ - std::min(offset, size_)))};
  constexpr std::size_t piece = std::size_t{4} << 20U;
  parallel_chunks(content.bytes.size(), piece, [&](std::size_t begin, std::size_t end) {
    while (begin < end) {
      const ssize_t got = pread(descriptor_, &content.bytes[begin], end - begin,
                                static_cast<off_t>(offset + begin));
      if (got == 0) fail("it shrank while being read");
      if (got < 0 && errno != EINTR) fail(reason(errno));
      if (got > 0) begin += static_cast<std::size_t>(got);
    }
  });
  return content;
}

void FileReader::fail(const std::string& cause) const {
  throw Error(fmt::format("{}: cannot read the file: {}", path_.string(), cause));
}

FileContent read_file(const fs::path& path, std::uintmax_t limit) {
  const FileReader file(path);
  if (file.size() > limit) {
    file.fail(fmt::format("it has {}, and the limit is {}", format_bytes(file.size()),
                          format_bytes(limit)));
  }
  return file.read(0, file.size());
}

std::filesystem::path identity_of(const std::filesystem::path& path) {
  std::error_code error;
  const std::filesystem::path absolute = std::filesystem::absolute(path, error);
  const std::filesystem::path resolved = std::filesystem::weakly_canonical(absolute, error);
  return error ? absolute : resolved;
}

std::string extension_of(const fs::path& path) {
  return lowercase(path.extension().string());
}

AtomicFile::AtomicFile(fs::path path) : path_(std::move(path)), destination_(path_) {
  if (file_check()) file_check()(path_, FileGuard::Access::write);
  std::error_code error;
  if (fs::is_symlink(path_, error)) destination_ = fs::weakly_canonical(path_, error);
  struct stat replaced{};
  const bool exists = stat(destination_.c_str(), &replaced) == 0;
  if (exists && !S_ISREG(replaced.st_mode)) {
    throw Error(fmt::format("{}: cannot write the file: it exists and is not a regular file",
                            path_.string()));
  }
  if (destination_.has_parent_path()) {
    fs::create_directories(destination_.parent_path(), error);
    if (error) fail(error.value());
  }

  PendingFiles& files = pending_files();
  const std::scoped_lock lock(files.mutex);
  pending_ = destination_.parent_path() /
             fmt::format(".{}-{:016x}{}", getpid(), files.names(), pending_suffix);
  descriptor_ = open_nameless(pending_.parent_path());
  is_named_ = descriptor_ < 0;
  if (is_named_)
    descriptor_ = open(pending_.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
  if (descriptor_ < 0) fail(errno);
  if (exists) fchmod(descriptor_, replaced.st_mode & 0777U);
  files.paths.insert(pending_);
}

AtomicFile::~AtomicFile() {
  if (descriptor_ >= 0) close(descriptor_);
  PendingFiles& files = pending_files();
  const std::scoped_lock lock(files.mutex);
  if (files.paths.erase(pending_) > 0) unlink(pending_.c_str());
}

void AtomicFile::write(std::string_view bytes) {
  while (!bytes.empty()) {
    const ssize_t written = ::write(descriptor_, bytes.data(), bytes.size());
    if (written < 0 && errno != EINTR) fail(errno);
    if (written > 0) bytes.remove_prefix(static_cast<std::size_t>(written));
  }
}

void AtomicFile::name_pending() {
  if (std::exchange(is_named_, true)) return;
  const std::scoped_lock lock(pending_files().mutex);
  if (linkat(AT_FDCWD, fmt::format("/proc/self/fd/{}", descriptor_).c_str(), AT_FDCWD,
             pending_.c_str(), AT_SYMLINK_FOLLOW) != 0)
    fail(errno);
}

void AtomicFile::commit() {
  name_pending();
  if (close(std::exchange(descriptor_, -1)) != 0) fail(errno);
  PendingFiles& files = pending_files();
  const std::scoped_lock lock(files.mutex);
  if (std::rename(pending_.c_str(), destination_.c_str()) != 0) fail(errno);
  files.paths.erase(pending_);
}

bool AtomicFile::commit_if_new() {
  name_pending();
  if (close(dup(descriptor_)) != 0) fail(errno);  // Closing is when NFS reports a failed write.
  // Unlike a rename, a link fails if the name is taken, even over NFS. FAT has no links.
  if (link(pending_.c_str(), destination_.c_str()) == 0) return true;
  if (errno == EEXIST) return false;
  commit();
  return true;
}

void AtomicFile::fail(int error) const {
  throw Error(fmt::format("{}: cannot write the file: {}", path_.string(), reason(error)));
}

void write_file(const fs::path& path, std::string_view bytes) {
  AtomicFile file(path);
  file.write(bytes);
  file.commit();
}

TemporaryFolder::TemporaryFolder(const std::filesystem::path& parent) {
  std::error_code ignored;
  std::filesystem::create_directories(parent, ignored);
  std::string name = (parent / "facetflow-XXXXXX").string();
  if (mkdtemp(name.data()) == nullptr) {
    throw Error(fmt::format("{}: cannot make a folder in it: {}", parent.string(),
                            std::generic_category().message(errno)));
  }
  path_ = name;
}

TemporaryFolder::~TemporaryFolder() {
  std::error_code ignored;
  std::filesystem::remove_all(path_, ignored);
}

void abandon_pending_files() {
  PendingFiles& files = pending_files();
  files.mutex.lock();  // Never released: the process is ending.
  for (const fs::path& path : files.paths) unlink(path.c_str());
}

}  // namespace facetflow::internal
