#pragma once

#include <memory>
#include <type_traits>
#include <utility>
#include <vector>

namespace facetflow {
namespace internal {

/// Asks for huge pages, with which a large array is faster to touch first and to read at random.
void prefer_huge_pages(void* memory, std::size_t bytes);

/// See MemoryCeiling. @throws std::bad_alloc
void stay_under_ceiling(std::size_t bytes);

template <class T>
struct UninitializedAllocator : std::allocator<T> {
  using std::allocator<T>::allocator;

  [[nodiscard]] T* allocate(std::size_t count) {
    if (count * sizeof(T) >= 4096) stay_under_ceiling(count * sizeof(T));
    T* memory = std::allocator<T>::allocate(count);
    if (count * sizeof(T) >= std::size_t{2} << 20U) prefer_huge_pages(memory, count * sizeof(T));
    return memory;
  }

  template <class U, class... Args>
  void construct(U* place, Args&&... args) {
    if constexpr (sizeof...(Args) == 0) {
      ::new (static_cast<void*>(place)) U;
    } else {
      std::construct_at(place, std::forward<Args>(args)...);
    }
  }

  /// GCC 12 would destroy a SIMD vector by writing zeros to it.
  template <class U>
  void destroy(U* place) {
    if constexpr (!std::is_trivially_destructible_v<U>) std::destroy_at(place);
  }
};

}  // namespace internal

/// A vector whose `Buffer(n)` and `resize(n)` leave plain values uninitialised, so that a parallel
/// loop is the first to touch the memory. `Buffer(n, value)` fills as usual.
template <class T>
using Buffer = std::vector<T, internal::UninitializedAllocator<T>>;

}  // namespace facetflow
