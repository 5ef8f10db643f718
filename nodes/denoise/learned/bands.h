#pragma once

#include <array>

#include "facetflow/nodes/mesh/mesh.h"
#include "facetflow/nodes/numerics/float4.h"

namespace facetflow::internal {

struct Evidence;

/// The spectrum around each vertex, as heights along its normal in edge lengths. Noise shows in the
/// finest bands of the input and is about as strong in all; whatever stands above that level in the
/// bands that were removed is detail to give back.
struct Bands {
  static constexpr std::size_t removed = 0;  ///< Four octaves of noisy − present, finest first.
  static constexpr std::size_t present = 1;  ///< The same of the present surface.
  static constexpr std::size_t finest = 2;   ///< Ever less sharp high-passes of the input.
  static constexpr std::size_t rest =
      3;  ///< What is too wide for the octaves, and plain curvatures.

  struct Record {
    std::array<Float4, 4> heights;
    /// On the log scale: the mean squares of the first three over about two edges,
    std::array<Float4, 3> near;
    /// and the means of nine of those over some 25. Their last lanes hold the last stage's
    /// impression of the noise's level, blurred over 1, 2.5 and 5 edges.
    std::array<Float4, 3> far;
  };

  Bands() = default;
  /// Needs the evidence's meshes, guides, residuals and impressions.
  explicit Bands(const Evidence& evidence);

  Buffer<Record> records;
};

}  // namespace facetflow::internal
