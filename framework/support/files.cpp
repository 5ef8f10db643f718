#include "facetflow/framework/support/files.h"

#include <cerrno>
#include <cstdio>
#include <map>
#include <mutex>
#include <system_error>
#include <utility>

#include <fcntl.h>
#include <fmt/format.h>
#include <sys/stat.h>
#include <unistd.h>

#include "facetflow/framework/support/claim.h"
#include "facetflow/framework/support/error.h"
#include "facetflow/framework/support/parallel.h"
#include "facetflow/framework/support/system.h"
#include "facetflow/framework/support/text.h"

namespace facetflow::internal {
namespace {

namespace fs = std::filesystem;

struct PendingFiles {
  std::recursive_mutex mutex;
  std::map<fs::path, fs::path> folders;  ///< By file.
};

PendingFiles& pending_files() {
  static PendingFiles files;
  return files;
}

std::string reason(int error) {
  return std::generic_category().message(error);
}

/// Unfinished files that have names lie in this, so that those of killed runs are found without
/// listing a large folder. It is there only while it holds one.
fs::path pending_folder_in(const fs::path& folder) {
  return folder / fmt::format(".facetflow-writing-{}", getuid());
}

/// In a folder such as /tmp, another user could make it, and swap a file before it is committed.
bool is_foreign(const fs::path& pending_folder) {
  struct stat own{};
  struct stat around{};
  if (lstat(pending_folder.c_str(), &own) != 0) return false;
  return !S_ISDIR(own.st_mode) ||
         (own.st_uid != geteuid() &&
          stat((pending_folder.parent_path() / ".").c_str(), &around) == 0 &&
          (around.st_mode & S_ISVTX) != 0);
}

void remove_abandoned(const fs::path& pending_folder) {
  std::error_code error;
  fs::directory_iterator entry(pending_folder, error);
  if (error || is_foreign(pending_folder)) return;
  for (; !error && entry != fs::directory_iterator(); entry.increment(error)) {
    if (entry->path().extension() == pending_suffix)
      is_abandoned(entry->path(), std::chrono::hours(24), true);
  }
  rmdir(pending_folder.c_str());
}

/// Allocates nothing.
void remove_pending(const fs::path& file, const fs::path& folder) {
  unlink(file.c_str());
  rmdir(folder.c_str());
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

  remove_abandoned(pending_folder_in(destination_.parent_path()));
  descriptor_ = open_nameless(destination_.parent_path());
  if (descriptor_ >= 0) {
    lock_file(descriptor_);
  } else {
    name_pending([&] { return (descriptor_ = open_claimed(pending_)) >= 0; });
  }
  if (exists) fchmod(descriptor_, replaced.st_mode & 0777U);
}

AtomicFile::~AtomicFile() {
  if (descriptor_ >= 0) close(descriptor_);
  const std::scoped_lock lock(pending_files().mutex);
  if (const auto own = pending_files().folders.extract(pending_))
    remove_pending(own.key(), own.mapped());
}

void AtomicFile::write(std::string_view bytes) {
  while (!bytes.empty()) {
    const ssize_t written = ::write(descriptor_, bytes.data(), bytes.size());
    if (written < 0 && errno != EINTR) fail(errno);
    if (written > 0) bytes.remove_prefix(static_cast<std::size_t>(written));
  }
}

void AtomicFile::name_pending(const std::function<bool()>& create) {
  const fs::path folder = pending_folder_in(destination_.parent_path());
  const std::scoped_lock lock(pending_files().mutex);
  // Other processes remove the folder whenever it is empty.
  for (int attempt = 0;; ++attempt) {
    const std::string name = claimable_name().append(pending_suffix);
    const bool is_usable =
        mkdir(folder.c_str(), 0700) == 0 || (errno == EEXIST && !is_foreign(folder));
    pending_ = is_usable ? folder / name : destination_.parent_path() / ("." + name);
    const auto own = pending_files().folders.emplace(pending_, folder).first;
    if (create()) return;
    const int error = errno;
    pending_files().folders.erase(own);
    rmdir(folder.c_str());
    if ((error != ENOENT && error != ESTALE) || attempt == 1000) fail(error);
  }
}

void AtomicFile::finish_pending() {
  if (close(dup(descriptor_)) != 0) fail(errno);  // Closing is when NFS reports a failed write.
  if (pending_.empty()) name_pending([&] { return link_nameless(descriptor_, pending_); });
}

void AtomicFile::commit() {
  finish_pending();
  const std::scoped_lock lock(pending_files().mutex);
  if (std::rename(pending_.c_str(), destination_.c_str()) != 0) fail(errno);
  if (const auto own = pending_files().folders.extract(pending_)) rmdir(own.mapped().c_str());
}

bool AtomicFile::commit_if_new() {
  finish_pending();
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
  for (const auto& [file, folder] : files.folders) remove_pending(file, folder);
}

}  // namespace facetflow::internal
