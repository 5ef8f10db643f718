#pragma once

#include <cstdint>
#include <string_view>

namespace facetflow::internal {

/// The bytes that this process could still use: the least that the machine, its control group and
/// its address-space limit allow.
std::uintmax_t available_memory();

/// For work that is about to need `bytes`.
/// @throws Error if they are not available. It reads "`what` would need about …; `remedy`".
void require_memory(double bytes, std::string_view what, std::string_view remedy,
                    std::uintmax_t available = available_memory());

/// The most that this process has had resident so far, or 0 if the system does not say.
std::uintmax_t peak_memory();

}  // namespace facetflow::internal
