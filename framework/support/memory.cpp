#include "facetflow/framework/support/memory.h"

#include <algorithm>
#include <atomic>
#include <fstream>
#include <limits>
#include <string>

#include <fmt/core.h>
#include <malloc.h>
#include <sys/resource.h>
#include <unistd.h>

#include "facetflow/framework/support/buffer.h"
#include "facetflow/framework/support/control_groups.h"
#include "facetflow/framework/support/text.h"

namespace facetflow::internal {
namespace {

constexpr std::uintmax_t unlimited = std::numeric_limits<std::uintmax_t>::max();

/// An entry of a file in /proc that counts in kibibytes.
std::uintmax_t bytes_in(const char* path, std::string_view entry, std::uintmax_t fallback) {
  std::ifstream file(path);
  for (std::string word; file >> word;) {
    std::uintmax_t kibibytes = 0;
    if (word == entry && file >> kibibytes) return kibibytes * 1024;
  }
  return fallback;
}

struct HeapBytes {
  std::uintmax_t used = 0;
  std::uintmax_t freed = 0;  ///< And kept for the next allocation.
};

HeapBytes heap_bytes() {
#ifdef __GLIBC__
  const struct mallinfo2 heap = mallinfo2();
  return {heap.uordblks + heap.hblkhd, heap.fordblks};
#else
  return {resident_memory(), 0};
#endif
}

std::uintmax_t less_or_zero(std::uintmax_t bytes, std::uintmax_t taken) {
  return bytes - std::min(bytes, taken);
}

struct Ceiling {
  std::atomic<std::uintmax_t> resident = unlimited;
  std::atomic<std::uintmax_t> heap = unlimited;
  std::atomic<std::size_t> asked = 0;
};

Ceiling& ceiling() {
  static Ceiling own;
  return own;
}

}  // namespace

void require_memory(double bytes, std::string_view what, std::string_view remedy,
                    std::uintmax_t available) {
  if (bytes <= static_cast<double>(available)) return;
  throw TooLittleMemory(
      fmt::format("{} would need about {} of memory, but {} is available; {}", what,
                  format_bytes(static_cast<std::uintmax_t>(std::min(bytes, 1e19))),
                  format_bytes(available), remedy));
}

std::uintmax_t resident_memory() {
  std::uintmax_t pages = 0;
  std::ifstream("/proc/self/statm") >> pages >> pages;
  return pages * static_cast<std::uintmax_t>(sysconf(_SC_PAGESIZE));
}

std::uintmax_t peak_memory() {
  return bytes_in("/proc/self/status", "VmHWM:", 0);
}

std::uintmax_t available_memory() {
  if (ceiling().heap != unlimited) return less_or_zero(ceiling().heap, heap_bytes().used);
  static const ControlGroups groups;
  std::uintmax_t least = bytes_in("/proc/meminfo", "MemAvailable:", unlimited);
  if (const auto left = groups.memory_left(); left && *left < least) {
    const HeapBytes heap = heap_bytes();
    least = *left + std::min(heap.freed, less_or_zero(resident_memory(), heap.used));
  }
  rlimit address_space{.rlim_cur = RLIM_INFINITY};
  getrlimit(RLIMIT_AS, &address_space);
  if (address_space.rlim_cur == RLIM_INFINITY) return least;
  const std::uintmax_t mapped = bytes_in("/proc/self/status", "VmSize:", 0);
  return std::min(least,
                  less_or_zero(address_space.rlim_cur, less_or_zero(mapped, heap_bytes().freed)));
}

// The margin is for the stacks, the code that has yet to be touched, and small allocations.
MemoryCeiling::MemoryCeiling(std::uintmax_t bytes) {
  const std::uintmax_t margin = (std::uintmax_t{8} << 20U) + bytes / 25;
  const std::uintmax_t beside_heap = less_or_zero(resident_memory(), heap_bytes().used);
  ceiling().resident = less_or_zero(bytes, margin);
  ceiling().heap = less_or_zero(bytes, margin + beside_heap);
}

MemoryCeiling::~MemoryCeiling() {
  ceiling().resident = ceiling().heap = unlimited;
}

void stay_under_ceiling(std::size_t bytes) {
  if (ceiling().heap == unlimited) return;
  // Asking the heap takes long enough to be left for every so many bytes.
  constexpr std::size_t stride = std::size_t{1} << 20U;
  if (const std::size_t before = ceiling().asked.fetch_add(bytes); before % stride + bytes < stride)
    return;
  if (heap_bytes().used + bytes > ceiling().heap) throw std::bad_alloc();
#ifdef __GLIBC__
  if (resident_memory() + bytes > ceiling().resident) malloc_trim(0);
#endif
}

}  // namespace facetflow::internal
