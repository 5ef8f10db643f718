#pragma once

#include <string>

#include "facetflow/nodes/denoise/denoise.h"
#include "facetflow/nodes/denoise/learned/predict.h"
#include "tools/train/scanners.h"

namespace facetflow::train {

using internal::Network;

/// An example on its way through the stages.
struct Lesson {
  Lesson(const Example& example, std::string_view shape, internal::Sampling sampling);

  /// Takes it through one more stage.
  void advance(const Network& network, const internal::TileWatcher& watch = {});

  /// δ of `mesh`, in degrees.
  [[nodiscard]] double error() const;

  std::string group;  ///< The kinds of shape and of noise.
  Mesh noisy;
  Mesh truth;
  /// By vertex: what the impressions should be, but with a probability in place of the odds.
  Buffer<internal::Float4> impressions;
  Neighborhood neighborhood;
  Mesh mesh;
  NormalEstimate estimate;
  double first_error;  ///< δ of `noisy`.
  double least_error;  ///< Below this δ, it counts no more.
  double emphasis;     ///< Much of a fused scan's error cannot be mended, yet the rest matters.
};

}  // namespace facetflow::train
