#pragma once

#include <cstdint>
#include <filesystem>
#include <optional>

#include <sys/types.h>

/// All calls that only Linux or its C library has. Elsewhere, and with FACETFLOW_POSIX_ONLY, each
/// does what POSIX allows, which may be nothing.
namespace facetflow::internal {

struct HeapBytes {
  std::uintmax_t used = 0;
  std::uintmax_t freed = 0;  ///< And kept for the next allocation.
};

HeapBytes heap_bytes();
/// From now on, the heap keeps what is freed, and all threads share it.
void keep_freed_memory();
void return_freed_memory();

/// What this process has resident now, and the most that it has had; or 0 if the system does not
/// say.
std::uintmax_t resident_memory();
std::uintmax_t peak_memory();
/// What the machine could give it without swapping.
std::optional<std::uintmax_t> free_machine_memory();
/// What it may still map, if `ulimit -v` or `ulimit -d` limits that.
std::optional<std::uintmax_t> address_space_left();

/// A new file in the folder that a kill leaves no trace of; or -1.
int open_nameless(const std::filesystem::path& folder);
/// Gives such a file a name. If not, errno says why.
bool link_nameless(int descriptor, const std::filesystem::path& name);

/// Holds a file until all copies of its descriptor are closed. It waits for one who is asking.
void lock_file(int descriptor);
/// Whether another descriptor holds it, if the file system can tell. If none does, this one now
/// does.
std::optional<bool> is_locked(int descriptor);

/// The running executable.
std::filesystem::path own_program();

struct ChildEnd {
  int status = 0;  ///< As waitpid gives it.
  std::uint64_t peak_bytes = 0;
};

ChildEnd wait_for_child(pid_t id);

}  // namespace facetflow::internal
