#pragma once

#include <algorithm>
#include <cmath>

namespace facetflow {

/// How far from an element a node reads, so that a mesh that is larger than memory can be filtered
/// in tiles. See "Tiles" in docs/writing-a-node.md.
struct Reach {
  double rings = 0;     ///< Steps from neighbour to neighbour,
  double distance = 0;  ///< and a length in the file's units on top of those.
  /// What lies further off counts less and less, as in a blur, and is negligible beyond this. So n
  /// such steps reach √n times as far, and not n times.
  bool fades = false;
};

namespace internal {

/// How far a value depends on the data that its graph started from.
struct Dependence {
  float rings = 0;
  float distance = 0;
  float fading_rings = 0;
  float fading_distance = 0;

  /// Of what depends on both.
  [[nodiscard]] Dependence with(const Dependence& other) const {
    return {std::max(rings, other.rings), std::max(distance, other.distance),
            std::max(fading_rings, other.fading_rings),
            std::max(fading_distance, other.fading_distance)};
  }

  /// Of what a node makes of it.
  [[nodiscard]] Dependence through(const Reach& reach) const {
    const auto more_rings = static_cast<float>(reach.rings);
    const auto further = static_cast<float>(reach.distance);
    if (!reach.fades)
      return {rings + more_rings, distance + further, fading_rings, fading_distance};
    return {rings, distance, std::hypot(fading_rings, more_rings),
            std::hypot(fading_distance, further)};
  }
};

}  // namespace internal
}  // namespace facetflow
