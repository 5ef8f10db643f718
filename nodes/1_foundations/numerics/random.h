#pragma once

#include <cmath>
#include <cstdint>
#include <numbers>

#include "facetflow/nodes/numerics/vec3.h"

namespace facetflow::internal {

/// Random numbers by SplitMix64 (Steele, Lea and Flood 2014). Unlike the standard distributions,
/// they are the same with every library, and a new stream costs nothing.
class Random {
 public:
  Random(std::uint64_t seed, std::uint64_t stream) : state_(mix(mix(seed) + stream)) {}

  /// In (0, 1).
  double uniform() {
    state_ += 0x9E3779B97F4A7C15;
    return (static_cast<double>(mix(state_) >> 12U) + 0.5) * 0x1p-52;
  }

  double uniform(double low, double high) { return low + (high - low) * uniform(); }

  /// With mean 0 and standard deviation 1 (Box and Muller).
  double gaussian() {
    const double radius = std::sqrt(-2 * std::log(uniform()));
    return radius * std::cos(2 * std::numbers::pi * uniform());
  }

  Point direction() { return normalized(Point{gaussian(), gaussian(), gaussian()}); }

  /// Spreads each bit over all of them.
  static std::uint64_t mix(std::uint64_t bits) {
    bits = (bits ^ (bits >> 30U)) * 0xBF58476D1CE4E5B9;
    bits = (bits ^ (bits >> 27U)) * 0x94D049BB133111EB;
    return bits ^ (bits >> 31U);
  }

 private:
  std::uint64_t state_;
};

}  // namespace facetflow::internal
