#pragma once

#include <cstdint>
#include <string>
#include <string_view>

#include "facetflow/framework/support/error.h"
#include "facetflow/framework/support/system.h"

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

inline constexpr std::string_view out_of_memory = "out of memory";
inline constexpr std::string_view no_more_threads =
    "cannot start a thread: memory ran out, or the limit on processes is reached";

bool is_thread_refusal(const std::exception& error);
/// Its message, or one of those two where that would not tell.
std::string cause_of(const std::exception& error);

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
