#include "tools/command/cli/common/tuning.h"

#include <array>
#include <cstdlib>

#include <hwy/targets.h>

#include "facetflow/framework/buffer.h"
#include "facetflow/framework/cache/keys.h"
#include "facetflow/framework/error.h"
#include "facetflow/framework/run/threads.h"
#include "facetflow/framework/support/system.h"
#include "facetflow/framework/support/text.h"

// NOLINTBEGIN(concurrency-mt-unsafe): no other thread exists yet.
namespace facetflow::cli {
namespace {

/// Faulting in the many small arrays of a small mesh page by page is a sixth of its run. This
/// reserves the start of the heap at once, so that it can have huge pages too. Unused, it takes no
/// memory.
void start_heap_with_huge_pages() {
  constexpr std::size_t size = std::size_t{64} << 20U;
  void* volatile heap = std::malloc(size);
  if (heap != nullptr) internal::prefer_huge_pages(heap, size);
  std::free(heap);
}

constexpr std::size_t deepest_stack = std::size_t{512} << 10U;

/// The main thread's stack grows when it is touched, and crashes if the heap has taken the room.
[[gnu::noinline]] void grow_stack() {
  std::array<volatile char, deepest_stack> bytes;
  for (std::size_t end = bytes.size(); end > 0; end -= 1024) bytes[end - 1] = 0;
}

void limit_simd(const std::string& widest) {
  if (widest != "avx2" && widest != "sse4") {
    throw Error("FACETFLOW_SIMD must be avx2 or sse4, but is " + internal::in_quotes(widest));
  }
  internal::set_key_variant(widest);
  // Better targets have lower bits.
  hwy::DisableTargets((widest == "avx2" ? HWY_AVX2 : HWY_SSE4) - 1);
}

}  // namespace

void tune_process() {
  // Each round of a filter frees large arrays and asks for others like them. Faulting their pages
  // in again would cost as much as the filtering.
  internal::keep_freed_memory();
  if (internal::address_space_left()) {
    internal::run_on_threads(1, {}, grow_stack);  // That also sets TBB up while there is room.
  } else {
    start_heap_with_huge_pages();
  }
  choose_simd();
}

void choose_simd() {
  const char* widest = std::getenv("FACETFLOW_SIMD");
  if (widest != nullptr && *widest != '\0') limit_simd(internal::lowercase(widest));
}

}  // namespace facetflow::cli
// NOLINTEND(concurrency-mt-unsafe)
