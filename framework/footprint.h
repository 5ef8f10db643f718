#pragma once

#include <cstddef>
#include <set>

#include "facetflow/framework/archive.h"

namespace facetflow::internal {

/// Adds up the memory that values keep alive. What several of them share counts once.
///
/// `footprint(a, b, c)` walks its arguments as an archive does, so a `members` function that takes
/// any archive serves here too. A type that holds more than it stores, or is never stored, has
/// `static void members(const T& self, Footprint& footprint)`.
class Footprint {
 public:
  template <class... Ts>
  void operator()(const Ts&... values) {
    (add(values), ...);
  }

  /// For memory that no member shows.
  void add_bytes(std::size_t bytes) { bytes_ += bytes; }
  /// True the first time that it is asked of a shared object.
  bool is_new(const void* object) { return object != nullptr && seen_.insert(object).second; }

  [[nodiscard]] std::size_t bytes() const { return bytes_; }

 private:
  template <class T>
  void add(const T& value) {
    if constexpr (requires { T::members(value, *this); }) {
      T::members(value, *this);
    } else if constexpr (std::is_trivially_copyable_v<T>) {
      return;
    } else if constexpr (Shared<T>) {
      if (!is_new(value.get())) return;
      bytes_ += sizeof *value;
      add(*value);
    } else if constexpr (Optional<T>) {
      if (value) add(*value);
    } else if constexpr (std::ranges::range<T>) {
      using Item = std::ranges::range_value_t<T>;
      if constexpr (requires { value.capacity(); }) bytes_ += value.capacity() * sizeof(Item);
      if constexpr (!std::is_trivially_copyable_v<Item>) {
        for (const auto& item : value) add(item);
      }
    } else if constexpr (HasMembers<T, ArchiveWriter>) {
      ArchiveWriter stored;  // It borrows large arrays, so this copies next to nothing.
      stored(value);
      bytes_ += stored.size();
    }
  }

  std::set<const void*> seen_;
  std::size_t bytes_ = 0;
};

}  // namespace facetflow::internal
