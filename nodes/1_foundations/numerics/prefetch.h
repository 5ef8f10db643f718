#pragma once

#include <cstdint>

namespace facetflow::internal {

/// Starts to load the memory that lies `bytes` on, which may be beyond the end of the array. With a
/// `Nearness` of 2 it stays out of the smallest cache.
template <int Nearness = 3>
[[gnu::always_inline]] inline void prefetch(const void* place, std::intptr_t bytes) {
  const std::intptr_t address = reinterpret_cast<std::intptr_t>(place) + bytes;
  // NOLINTNEXTLINE(performance-no-int-to-ptr): a pointer must not leave its array.
  __builtin_prefetch(reinterpret_cast<const void*>(address), 0, Nearness);
}

/// Starts to load what comes a little after `item` in its array. A loop over a mesh moves through
/// its arrays steadily, but in small jumps that hide this from the processor.
template <class T>
[[gnu::always_inline]] inline void prefetch_beyond(const T& item) {
  prefetch(&item, 4096);
}

/// The same for an array in which a loop also reads each element's neighbours, of which some lie
/// thousands of places ahead.
template <class T>
[[gnu::always_inline]] inline void prefetch_neighbors_beyond(const T& item) {
  prefetch<2>(&item, 8192 * sizeof(T));
}

}  // namespace facetflow::internal
