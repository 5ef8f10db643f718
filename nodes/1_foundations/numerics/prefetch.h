#pragma once

#include <cstdint>

namespace facetflow::internal {

/// Starts to load what comes a little after `item` in its array, which may be beyond the end. A
/// loop over a mesh moves through its arrays steadily, but in small jumps that hide this from the
/// processor.
template <class T>
[[gnu::always_inline]] inline void prefetch_beyond(const T& item) {
  constexpr std::uintptr_t ahead = 4096;
  const std::uintptr_t address = reinterpret_cast<std::uintptr_t>(&item) + ahead;
  // NOLINTNEXTLINE(performance-no-int-to-ptr): a pointer must not leave its array.
  __builtin_prefetch(reinterpret_cast<const void*>(address));
}

}  // namespace facetflow::internal
