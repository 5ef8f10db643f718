#include "facetflow/framework/cache/disk_cache.h"

#include <chrono>
#include <csignal>

#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include "tests/support/scratch.h"

namespace facetflow::test {
namespace {

using internal::DiskCache;

internal::Digest key(int n) {
  return {.low = static_cast<std::uint64_t>(n)};
}

/// Each key has its own content.
std::string content_for(int n, std::size_t size = 10'000) {
  std::string content(size, static_cast<char>('a' + n));
  return content;
}

bool store(DiskCache& cache, int n, std::size_t size = 10'000) {
  const std::string content = content_for(n, size);
  internal::ArchiveWriter archive;
  archive(content);
  return cache.store(key(n), archive);
}

/// Empty for a miss.
std::string load(const DiskCache& cache, int n) {
  std::string content;
  return cache.load(key(n), [&](internal::ArchiveReader& archive) { archive(content); }) ? content
                                                                                         : "";
}

/// Starts a process that exits with 0 if `work` returns true.
pid_t in_child(const std::function<bool()>& work) {
  const pid_t child = fork();
  if (child != 0) return child;
  try {
    _exit(work() ? 0 : 1);
  } catch (...) {
    _exit(2);
  }
}

int status_of(pid_t child) {
  int status = 0;
  waitpid(child, &status, 0);
  return status;
}

/// From here on, writing past `bytes` in any file raises SIGXFSZ, or fails as on a full disk.
void limit_file_size(rlim_t bytes, void (*handler)(int)) {
  const rlimit limit{bytes, bytes};
  setrlimit(RLIMIT_FSIZE, &limit);
  static_cast<void>(std::signal(SIGXFSZ, handler));
}

}  // namespace

TEST_CASE_FIXTURE(Scratch, "the least recently used entries go past the cap") {
  DiskCache cache(path(), 35'000);
  for (const int n : {1, 2, 3}) store(cache, n);
  cache.touch(key(1));
  store(cache, 4);
  CHECK(load(cache, 1) == content_for(1));
  CHECK(load(cache, 2).empty());
  CHECK(load(cache, 3) == content_for(3));
  CHECK(cache.usage().bytes <= 35'000);
  CHECK_FALSE(store(cache, 5, 40'000));
  CHECK(cache.usage().entries == 3);
}

TEST_CASE_FIXTURE(Scratch, "any damage to an entry makes it a miss") {
  DiskCache cache(path());
  store(cache, 1, 20);
  const std::string name = files().at(0);
  const std::string whole = read(name);
  for (std::size_t at = 0; at < whole.size(); ++at) {
    std::string flipped = whole;
    flipped[at] ^= 0x40;
    for (const std::string& bytes : {flipped, whole.substr(0, at)}) {
      write(name, bytes);
      CHECK(load(cache, 1).empty());
    }
  }
  write(replaced(name, "1.", "2."), whole);
  CHECK(load(cache, 2).empty());
}

TEST_CASE_FIXTURE(Scratch,
                  "a writer that is killed part-way leaves no entry, and its remains are swept") {
  DiskCache cache(path());
  const int status = status_of(in_child([&] {
    limit_file_size(5000, [](int) { static_cast<void>(raise(SIGKILL)); });
    return store(cache, 1);
  }));
  REQUIRE(WTERMSIG(status) == SIGKILL);
  CHECK(load(cache, 1).empty());
  CHECK(files().empty());
  // This is what it leaves where files must have names, as on NFS.
  const std::string remains = ".1-2" + std::string(internal::pending_suffix);
  write(remains, "part");
  store(cache, 1);
  CHECK(load(cache, 1) == content_for(1));
  CHECK(has(remains));  // It might still belong to a live process.
  fs::last_write_time(*this / remains, fs::file_time_type::clock::now() - std::chrono::hours(1));
  store(cache, 2);
  CHECK_FALSE(has(remains));
}

TEST_CASE_FIXTURE(Scratch, "a full disk is an error that leaves nothing behind") {
  DiskCache cache(path());
  CHECK(status_of(in_child([&] {
          limit_file_size(5000, SIG_IGN);
          return error_of([&] { store(cache, 1); }) == Has("cannot write the file");
        })) == 0);
  CHECK(files().empty());
}

TEST_CASE_FIXTURE(Scratch,
                  "two processes that store, load and evict the same keys see only whole entries") {
  const auto hammer = [&] {
    DiskCache cache(path(), 50'000);
    int hits = 0;
    for (int round = 0; round < 400; ++round) {
      store(cache, round % 7);
      for (int n = 0; n < 7; ++n) {
        const std::string content = load(cache, n);
        if (!content.empty() && content != content_for(n)) return false;
        hits += content.empty() ? 0 : 1;
      }
    }
    return hits > 0;
  };
  const pid_t first = in_child(hammer);
  const pid_t second = in_child(hammer);
  CHECK(status_of(first) == 0);
  CHECK(status_of(second) == 0);
  CHECK(DiskCache(path()).usage().bytes <= 50'000);
}

TEST_CASE_FIXTURE(Scratch, "clearing and evicting leave other files alone") {
  write("thesis.txt", content_for(0, 100'000));
  DiskCache cache(path(), 15'000);
  store(cache, 1);
  store(cache, 2);
  CHECK(cache.clear().entries == 1);
  CHECK(files() == std::vector<std::string>{"thesis.txt"});
}

}  // namespace facetflow::test
