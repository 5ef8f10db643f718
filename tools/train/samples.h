#pragma once

#include "tools/train/lesson.h"

namespace facetflow::train {

/// One face's features and its true place.
struct Sample {
  std::array<float, 3 * Network::vectors> vectors;
  std::array<float, Network::scalars> scalars;
  std::array<float, Network::heights> heights;
  Vector truth;
  float lift;                   ///< To the true surface, in edge lengths.
  internal::Float4 impression;  ///< As Lesson has them.
  float weight;
};

/// `density` times the square root of the number of its faces. They weigh more the better the
/// lesson is already solved, so that training lowers the ratio of the errors on each. Errors below
/// `slight`, in degrees, count alike.
Buffer<Sample> draw_samples(const Lesson& lesson, double density, double slight, Random& random);

}  // namespace facetflow::train
