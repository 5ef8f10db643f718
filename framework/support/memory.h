#pragma once

#include <cstdint>
#include <string_view>

#include "facetflow/framework/support/error.h"

namespace facetflow::internal {

/// The bytes that this process could still use: the least that the machine, its control groups and
/// its address-space limit allow; or what a MemoryCeiling leaves.
std::uintmax_t available_memory();

/// What is thrown beforehand where an allocation would fail.
class TooLittleMemory : public Error {
 public:
  using Error::Error;
};

/// For work that is about to need `bytes`.
/// @throws TooLittleMemory if they are not available. It reads "`what` would need about …;
/// `remedy`".
void require_memory(double bytes, std::string_view what, std::string_view remedy,
                    std::uintmax_t available = available_memory());

/// What this process has resident now, and the most that it has had; or 0 if the system does not
/// say.
std::uintmax_t resident_memory();
std::uintmax_t peak_memory();

/// While this exists, a Buffer that would take the whole process over `bytes` throws
/// std::bad_alloc, and freed memory goes back to the system before it would. There is one at most.
class MemoryCeiling {
 public:
  explicit MemoryCeiling(std::uintmax_t bytes);
  ~MemoryCeiling();
  MemoryCeiling(const MemoryCeiling&) = delete;
  MemoryCeiling& operator=(const MemoryCeiling&) = delete;
};

}  // namespace facetflow::internal
