#include "tools/command/cli/common/tuning.h"

#include <cstdlib>
#include <limits>

#include <hwy/targets.h>
#include <malloc.h>

#include "facetflow/framework/buffer.h"
#include "facetflow/framework/cache/keys.h"
#include "facetflow/framework/error.h"
#include "facetflow/framework/support/text.h"

// NOLINTBEGIN(concurrency-mt-unsafe): no other thread exists yet.
namespace facetflow::cli {
namespace {

/// Each round of a filter frees large arrays and asks for others like them. By default glibc would
/// hand them back to the system, and faulting their pages in again costs as much as the filtering.
void keep_freed_memory() {
#ifdef __GLIBC__
  mallopt(M_MMAP_MAX, 0);
  mallopt(M_TRIM_THRESHOLD, std::numeric_limits<int>::max());
  mallopt(M_ARENA_MAX, 1);
#endif
}

/// Faulting in the many small arrays of a small mesh page by page is a sixth of its run. This
/// reserves the start of the heap at once, so that it can have huge pages too. Unused, it takes no
/// memory.
void start_heap_with_huge_pages() {
#ifdef __GLIBC__
  constexpr std::size_t size = std::size_t{64} << 20U;
  void* volatile heap = std::malloc(size);
  if (heap != nullptr) internal::prefer_huge_pages(heap, size);
  std::free(heap);
#endif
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
  keep_freed_memory();
  start_heap_with_huge_pages();
  choose_simd();
}

void choose_simd() {
  const char* widest = std::getenv("FACETFLOW_SIMD");
  if (widest != nullptr && *widest != '\0') limit_simd(internal::lowercase(widest));
}

}  // namespace facetflow::cli
// NOLINTEND(concurrency-mt-unsafe)
