#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>

#include "facetflow/nodes/denoise/learned/network.h"
#include "tools/train/lesson.h"

namespace facetflow::train {

/// One face's features and its true place.
struct Sample {
  /// Features are kept as multiples of this, so that twice as many fit in memory.
  static constexpr float step = 1.0F / 8192;
  static std::int16_t packed(float feature) {
    const float steps = std::isnan(feature) ? 0 : std::clamp(feature / step, -32767.0F, 32767.0F);
    return static_cast<std::int16_t>(steps + std::copysign(0.5F, steps));
  }

  std::array<std::int16_t, 3 * Network::vectors> vectors;
  std::array<std::int16_t, Network::scalars> scalars;
  std::array<std::int16_t, Network::heights> heights;
  internal::Float4 impression;  ///< As Lesson has them.
  Vector truth;
  float lift;  ///< To the true surface, in edge lengths.
  float weight;
};

/// Takes the lesson through one more stage, and gives what that stage saw of some faces: `density`
/// times the square root of their number. They weigh more the better the lesson is already solved,
/// so that training lowers the ratio of the errors on each.
Buffer<Sample> advance_and_sample(Lesson& lesson, const Network& network, double density,
                                  Random& random);

}  // namespace facetflow::train
