#pragma once

#include <algorithm>
#include <numbers>
#include <string>
#include <string_view>

#include "facetflow/framework/error.h"

namespace facetflow::internal {

/// The k for which exp(-d² / 2σ²) = 2^(k d²). Extreme widths give a k that is still finite.
inline float gaussian_exponent(double sigma) {
  return static_cast<float>(-std::min(std::numbers::log2e / (2 * sigma * sigma), 1e20));
}

/// For C++ callers, whose options no graph has checked. @throws Error unless `value` is above 0.
inline void require_positive(double value, std::string_view name) {
  if (!(value > 0)) throw Error(std::string(name) + " must be above 0");
}

}  // namespace facetflow::internal
