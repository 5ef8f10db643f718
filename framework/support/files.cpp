#include "facetflow/framework/support/files.h"

#include <cerrno>
#include <cstdio>
#include <memory>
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

FileContent read_file(const fs::path& path, std::uintmax_t limit) {
  if (file_check()) file_check()(path, FileGuard::Access::read);
  const auto failure = [&](const std::string& cause) {
    return Error(fmt::format("{}: cannot read the file: {}", path.string(), cause));
  };
  struct stat status{};
  if (stat(path.c_str(), &status) != 0) throw failure(reason(errno));
  if (S_ISDIR(status.st_mode)) throw failure("it is a folder");
  if (!S_ISREG(status.st_mode)) throw failure("it is not a regular file");
  const auto size = static_cast<std::size_t>(status.st_size);
  if (size > limit) {
    throw failure(
        fmt::format("it has {}, and the limit is {}", format_bytes(size), format_bytes(limit)));
  }
  const std::unique_ptr<std::FILE, int (*)(std::FILE*)> file(std::fopen(path.c_str(), "rbe"),
                                                             std::fclose);
  if (!file) throw failure(reason(errno));
  FileContent content{Buffer<char>(size)};
  constexpr std::size_t piece = std::size_t{4} << 20U;
  parallel_chunks(size, piece, [&](std::size_t begin, std::size_t end) {
    while (begin < end) {
      const ssize_t count =
          pread(fileno(file.get()), &content.bytes[begin], end - begin, static_cast<off_t>(begin));
      if (count == 0) throw failure("it shrank while being read");
      if (count < 0 && errno != EINTR) throw failure(reason(errno));
      if (count > 0) begin += static_cast<std::size_t>(count);
    }
  });
  return content;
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

void AtomicFile::commit() {
  if (close(std::exchange(descriptor_, -1)) != 0) fail(errno);
  PendingFiles& files = pending_files();
  const std::scoped_lock lock(files.mutex);
  if (std::rename(pending_.c_str(), destination_.c_str()) != 0) fail(errno);
  files.paths.erase(pending_);
}

bool AtomicFile::commit_if_new() {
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
