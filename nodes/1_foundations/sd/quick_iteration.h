#pragma once

#include "facetflow/nodes/sd/sd_weights.h"

namespace facetflow::internal {

/// The fixed-point iteration (Zhang 2019, Eq. 13 and 15) for the usual case: one λ and ν, and a
/// signal and guidance not much larger than ν and μ. Then k |a − b|² can be taken as
/// k |a|² + k |b|² − 2k a·b, which halves its work.
///
/// What does not change of each weight is kept, as a half-precision float, if all of them fit in
/// `most_kept_bytes`. Otherwise it is computed anew, which takes longer and no memory.
struct QuickIteration {
  static constexpr std::size_t most_kept_bytes = std::size_t{192} << 20U;

  /// False if the terms are so large that single precision would show.
  static bool suits(const SdWeights& weights, std::span<const Vector> input, bool unit_length);

  /// The arguments must outlive this.
  QuickIteration(const SdWeights& sd_weights, std::span<const Vector> values, bool keeps_length,
                 std::size_t memory = most_kept_bytes);

  /// Returns Σ A |change|².
  double step();
  [[nodiscard]] Buffer<Vector> signal() const;

  // The rest is for the kernels.
  struct Static {
    Float4 position;  ///< Times √−spatial, and the area.
    Float4 guidance;  ///< And its own term of the exponent.
  };

  const SdWeights* weights;
  std::span<const Vector> input;
  bool unit_length;
  Buffer<Float4> present;  ///< The signal, and its own terms of the exponent.
  Buffer<Float4> next;
  Buffer<Static> statics;  ///< Empty once the weights are kept.

  Buffer<std::size_t> row_starts;  ///< By block, into:
  Buffer<std::uint16_t> kept;      ///< (A_i + A_j) φ_η φ_μ, in multiples of:
  Buffer<float> units;             ///< one for each sample.
};

}  // namespace facetflow::internal
