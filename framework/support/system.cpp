#include "facetflow/framework/support/system.h"

#include <algorithm>
#include <cerrno>
#include <fstream>
#include <limits>
#include <string>

#include <dlfcn.h>
#include <fcntl.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include "facetflow/framework/support/buffer.h"

#if defined(__linux__) && !defined(FACETFLOW_POSIX_ONLY)
#define FACETFLOW_ON_LINUX
#include <malloc.h>
#include <sys/file.h>
#include <sys/mman.h>
#endif

namespace facetflow::internal {

#ifdef FACETFLOW_ON_LINUX

namespace {

/// An entry of a file in /proc that counts in kibibytes.
std::optional<std::uintmax_t> bytes_in(const char* path, std::string_view entry) {
  std::ifstream file(path);
  for (std::string word; file >> word;) {
    std::uintmax_t kibibytes = 0;
    if (word == entry && file >> kibibytes) return kibibytes * 1024;
  }
  return std::nullopt;
}

std::uintmax_t mapped_bytes(bool of_data) {
  return bytes_in("/proc/self/status", of_data ? "VmData:" : "VmSize:").value_or(0);
}

}  // namespace

void prefer_huge_pages(void* memory, std::size_t bytes) {
  static const auto page = static_cast<std::size_t>(sysconf(_SC_PAGESIZE));
  // It is only advice, so a refusal does not matter.
  if (std::align(page, page, memory, bytes) != nullptr)
    madvise(memory, bytes / page * page, MADV_HUGEPAGE);
}

std::uintmax_t resident_memory() {
  std::uintmax_t pages = 0;
  std::ifstream("/proc/self/statm") >> pages >> pages;
  return pages * static_cast<std::uintmax_t>(sysconf(_SC_PAGESIZE));
}

std::uintmax_t peak_memory() {
  return bytes_in("/proc/self/status", "VmHWM:").value_or(0);
}

std::optional<std::uintmax_t> free_machine_memory() {
  return bytes_in("/proc/meminfo", "MemAvailable:");
}

int open_nameless(const std::filesystem::path& folder) {
  if (access("/proc/self/fd", X_OK) != 0) return -1;
  return open(folder.empty() ? "." : folder.c_str(), O_TMPFILE | O_WRONLY | O_CLOEXEC, 0666);
}

bool link_nameless(int descriptor, const std::filesystem::path& name) {
  const std::string link = "/proc/self/fd/" + std::to_string(descriptor);
  return linkat(AT_FDCWD, link.c_str(), AT_FDCWD, name.c_str(), AT_SYMLINK_FOLLOW) == 0;
}

void lock_file(int descriptor) {
  while (flock(descriptor, LOCK_EX) != 0 && errno == EINTR) {
  }
}

std::optional<bool> is_locked(int descriptor) {
  if (flock(descriptor, LOCK_SH | LOCK_NB) == 0) return false;
  return errno == EWOULDBLOCK ? std::optional(true) : std::nullopt;
}

std::filesystem::path own_program() {
  return std::filesystem::read_symlink("/proc/self/exe");
}

ChildEnd wait_for_child(pid_t id) {
  int status = 0;
  rusage usage{};
  while (wait4(id, &status, 0, &usage) < 0 && errno == EINTR) {
  }
  return {status, static_cast<std::uint64_t>(usage.ru_maxrss) * 1024};
}

#else

namespace {

std::uintmax_t mapped_bytes(bool /*of_data*/) {
  return 0;
}

}  // namespace

void prefer_huge_pages(void* /*memory*/, std::size_t /*bytes*/) {}
std::uintmax_t resident_memory() {
  return 0;
}
std::uintmax_t peak_memory() {
  return 0;
}
int open_nameless(const std::filesystem::path& /*folder*/) {
  return -1;
}
bool link_nameless(int /*descriptor*/, const std::filesystem::path& /*name*/) {
  return false;
}
void lock_file(int /*descriptor*/) {}
std::optional<bool> is_locked(int /*descriptor*/) {
  return std::nullopt;
}

/// Half of what it has is a guess that leaves room for others.
std::optional<std::uintmax_t> free_machine_memory() {
#ifdef _SC_PHYS_PAGES
  if (const long pages = sysconf(_SC_PHYS_PAGES); pages > 0)
    return static_cast<std::uintmax_t>(pages) * static_cast<std::uintmax_t>(sysconf(_SC_PAGESIZE)) /
           2;
#endif
  return std::nullopt;
}

/// It may be the bare name by which PATH led to it.
std::filesystem::path own_program() {
  static const char own = 0;
  Dl_info info{};
  return dladdr(&own, &info) != 0 ? info.dli_fname : "facetflow";
}

ChildEnd wait_for_child(pid_t id) {
  int status = 0;
  while (waitpid(id, &status, 0) < 0 && errno == EINTR) {
  }
  return {status};
}

#endif

#if defined(FACETFLOW_ON_LINUX) && defined(__GLIBC__)

HeapBytes heap_bytes() {
#if __GLIBC_PREREQ(2, 33)
  const struct mallinfo2 heap = mallinfo2();
  return {heap.uordblks + heap.hblkhd, heap.fordblks};
#else
  // Its sizes are known only modulo 4 GiB, so the heap's own report is read.
  char* report = nullptr;
  std::size_t size = 0;
  if (std::FILE* stream = open_memstream(&report, &size)) {
    malloc_info(0, stream);
    std::fclose(stream);
  }
  const std::string_view text(report, report != nullptr ? size : 0);
  const auto total = [&](std::string_view element) -> std::uintmax_t {
    const std::size_t at = text.find("size=\"", text.rfind(element));
    return at != std::string_view::npos ? std::strtoull(&text[at + 6], nullptr, 10) : 0;
  };
  const std::uintmax_t freed = total("<total type=\"fast\"") + total("<total type=\"rest\"");
  const std::uintmax_t all = total("<system type=\"current\"") + total("<total type=\"mmap\"");
  std::free(report);
  return all > 0 ? HeapBytes{all - std::min(freed, all), freed} : HeapBytes{resident_memory()};
#endif
}

// NOLINTBEGIN(concurrency-mt-unsafe): it is called before there are other threads.
void keep_freed_memory() {
  mallopt(M_MMAP_MAX, 0);
  mallopt(M_TRIM_THRESHOLD, std::numeric_limits<int>::max());
  mallopt(M_ARENA_MAX, 1);
}
// NOLINTEND(concurrency-mt-unsafe)

void return_freed_memory() {
  malloc_trim(0);
}

#else

HeapBytes heap_bytes() {
  return {resident_memory()};
}
void keep_freed_memory() {}
void return_freed_memory() {}

#endif

std::optional<std::uintmax_t> address_space_left() {
  std::optional<std::uintmax_t> least;
  for (const auto resource : {RLIMIT_AS, RLIMIT_DATA}) {
    rlimit limit{.rlim_cur = RLIM_INFINITY};
    getrlimit(resource, &limit);
    if (limit.rlim_cur == RLIM_INFINITY) continue;
    const std::uintmax_t left =
        limit.rlim_cur -
        std::min<std::uintmax_t>(limit.rlim_cur, mapped_bytes(resource == RLIMIT_DATA));
    least = std::min(left, least.value_or(left));
  }
  return least;
}

}  // namespace facetflow::internal
