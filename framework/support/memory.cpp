#include "facetflow/framework/support/memory.h"

#include <algorithm>
#include <atomic>
#include <limits>
#include <string>
#include <system_error>

#include <fmt/format.h>

#include "facetflow/framework/support/buffer.h"
#include "facetflow/framework/support/control_groups.h"
#include "facetflow/framework/support/text.h"

namespace facetflow::internal {
namespace {

constexpr std::uintmax_t unlimited = std::numeric_limits<std::uintmax_t>::max();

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

std::string cause_of(const std::exception& error) {
  if (dynamic_cast<const std::bad_alloc*>(&error) != nullptr) return std::string(out_of_memory);
  return is_thread_refusal(error) ? std::string(no_more_threads) : error.what();
}

bool is_thread_refusal(const std::exception& error) {
  const auto* system = dynamic_cast<const std::system_error*>(&error);
  return system != nullptr
             ? system->code() == std::errc::resource_unavailable_try_again
             : std::string_view(error.what()).starts_with("pthread_create");  // TBB's.
}

std::uintmax_t available_memory() {
  if (ceiling().heap != unlimited) return less_or_zero(ceiling().heap, heap_bytes().used);
  static const ControlGroups groups;
  std::uintmax_t least = free_machine_memory().value_or(unlimited);
  if (const auto left = groups.memory_left(); left && *left < least) {
    const HeapBytes heap = heap_bytes();
    least = *left + std::min(heap.freed, less_or_zero(resident_memory(), heap.used));
  }
  const auto unmapped = address_space_left();
  return unmapped ? std::min(least, *unmapped + heap_bytes().freed) : least;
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
  if (resident_memory() + bytes > ceiling().resident) return_freed_memory();
}

}  // namespace facetflow::internal
