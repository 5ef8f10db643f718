#pragma once

#include <span>

#include "facetflow/nodes/neighborhoods/neighbor_lists.h"
#include "facetflow/nodes/numerics/float4.h"

namespace facetflow::internal {

/// The sums over pairs of samples that the SD filter needs. With areas A, positions c, guidance g
/// and the signal n, a pair's weight is (Zhang 2019, Eq. 12)
///
///   b_ij = (A_i + A_j) / 2ν² · φ_η(|c_i − c_j|) · φ_μ(|g_i − g_j|) · φ_ν(|n_i − n_j|).
///
/// Its three Gaussians are computed anew each time, as one exponential. QuickIteration is faster in
/// the usual case. PlainSd in tests/nodes/normals/sd_filter_test.cpp has the same sums as the paper
/// writes them.
struct SdWeights {
  /// One sample's share of λ and ν, where those vary.
  struct Local {
    float root_lambda;  ///< A pair's λ is the product of these,
    float range;        ///< and its `range` the sum of these.
  };

  std::span<const Float4> records;
  const NeighborLists* neighbors = nullptr;
  std::span<const Vector> guidance;
  /// The gaussian_exponent of η, μ and ν.
  float spatial = 0;
  float guided = 0;
  float range = 0;
  float lambda = 0;              ///< After rescaling.
  std::span<const Local> local;  ///< If not empty, these take the place of `lambda` and `range`.

  /// For each i, sets Σ_j λ b_ij values_j and Σ_j λ b_ij, with b (Eq. 12) taken at `signal`.
  void sum_neighbors(std::span<const Vector> signal, std::span<const Vector> values,
                     std::span<Vector> sums, std::span<float> totals) const;

  /// Σ_i Σ_j A_j φ_η, by which Section 4 rescales λ.
  [[nodiscard]] double spatial_mass() const;

  /// λ E_reg (Eq. 6).
  [[nodiscard]] double regularizer(std::span<const Vector> signal) const;
};

}  // namespace facetflow::internal
