#include "facetflow/framework/support/buffer.h"

#include <sys/mman.h>

namespace facetflow::internal {

void prefer_huge_pages([[maybe_unused]] void* memory, [[maybe_unused]] std::size_t bytes) {
#ifdef MADV_HUGEPAGE
  constexpr std::size_t page = 4096;
  // It is only advice, so a refusal does not matter.
  if (std::align(page, page, memory, bytes) != nullptr)
    madvise(memory, bytes / page * page, MADV_HUGEPAGE);
#endif
}

}  // namespace facetflow::internal
