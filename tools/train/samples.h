#pragma once

#include "facetflow/nodes/denoise/learned/network.h"
#include "tools/train/corpus.h"

namespace facetflow::train {

using internal::Network;

/// One face's features and its true place.
struct Sample {
  std::array<float, 3 * Network::vectors> vectors;
  std::array<float, Network::scalars> scalars;
  std::array<float, Network::heights> heights;
  Vector truth;
  float lift;  ///< To the true surface, in edge lengths.
  Vector
      impression;  ///< What NormalEstimate::impressions should be, but the last as a probability.
  float weight;
};

/// About `count` faces, from each lesson by the square root of its size. A face weighs more the
/// better its lesson is already solved, so that training lowers the ratio of the errors on each.
/// Errors below `slight`, in degrees, count alike.
Buffer<Sample> draw_samples(const std::vector<Lesson>& corpus, std::size_t count, double slight,
                            std::uint64_t seed);

}  // namespace facetflow::train
