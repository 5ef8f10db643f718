#include "facetflow/nodes/sd/sd_weights.h"

#include <numbers>
#include <numeric>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "facetflow/nodes/sd/sd_weights.cpp"
#include <hwy/foreach_target.h>

#include "facetflow/nodes/numerics/simd-inl.h"

HWY_BEFORE_NAMESPACE();
namespace facetflow::internal::HWY_NAMESPACE {
namespace {

constexpr std::size_t parts_per_chunk = 256 / lanes;

/// The samples in the lanes of one vector, and their pairs with any other sample.
template <bool Varying>
class Centers {
 public:
  HWY_INLINE Centers(const SdWeights& weights, std::size_t first)
      : positions_(load(weights.records, first, areas_)),
        guidance_(load(weights.guidance, first)),
        spatial_(all(weights.spatial)),
        guided_(all(weights.guided)),
        range_(all(weights.range)),
        lambda_(all(weights.lambda)),
        records_(weights.records.data()),
        guides_(weights.guidance.data()),
        local_(weights.local.data()) {
    if constexpr (Varying) {
      std::array<SdWeights::Local, lanes> spare;
      hn::LoadInterleaved2(Tag(), whole_vector(weights.local, first, spare), lambda_, range_);
    }
  }

  [[nodiscard]] HWY_INLINE Floats areas() const { return areas_; }

  /// log₂ φ_η, and log₂ φ_η φ_μ.
  [[nodiscard]] HWY_INLINE Floats spatial_exponent(Index other) const {
    return hn::Mul(spatial_, squared_distance(positions_, all(records_[other])));
  }
  [[nodiscard]] HWY_INLINE Floats static_exponent(Index other) const {
    return hn::MulAdd(guided_, squared_distance(guidance_, all(guides_[other])),
                      spatial_exponent(other));
  }

  [[nodiscard]] HWY_INLINE Floats range(Index other) const {
    return Varying ? hn::Add(range_, all(local_[other].range)) : range_;
  }
  [[nodiscard]] HWY_INLINE Floats lambda(Index other) const {
    return Varying ? hn::Mul(lambda_, all(local_[other].root_lambda)) : lambda_;
  }

 private:
  Floats areas_;
  Vectors positions_;
  Vectors guidance_;
  Floats spatial_;
  Floats guided_;
  Floats range_;
  Floats lambda_;
  const Float4* records_;
  const Vector* guides_;
  const SdWeights::Local* local_;
};

/// Σ_i Σ_j A_j term(centers, first, j).
template <bool Varying, class Term>
double sum_over_pairs(const SdWeights& weights, const Term& term) {
  std::vector<double> parts((weights.records.size() + lanes - 1) / lanes);
  const auto sum_part = [&](std::size_t part) HWY_ATTR {
    const std::size_t first = part * lanes;
    const Centers<Varying> centers(weights, first);
    const NeighborLists::Row row = weights.neighbors->row(first / block_size);
    Floats sum = all(0);
    for (std::size_t i = 0; i < row.samples.size(); ++i) {
      const Index other = row.samples[i];
      const Floats value = hn::IfThenElseZero(lanes_of(row.masks[i], first % block_size),
                                              term(centers, first, other));
      sum = hn::MulAdd(value, all_fourth(weights.records[other]), sum);
    }
    parts[part] = static_cast<double>(hn::GetLane(hn::SumOfLanes(Tag(), sum)));
  };
  for_each_index(parts.size(), sum_part, parts_per_chunk);
  return std::accumulate(parts.begin(), parts.end(), 0.0);
}

/// Eq. 6, times λ.
template <bool Varying>
double sum_penalties(const SdWeights& weights, std::span<const Vector> signal) {
  return sum_over_pairs<Varying>(
      weights, [&](const Centers<Varying>& centers, std::size_t first, Index other) HWY_ATTR {
        const Floats likeness = power_of_two(hn::Mul(
            centers.range(other), squared_distance(load(signal, first), all(signal[other]))));
        return hn::Mul(hn::Mul(centers.lambda(other), power_of_two(centers.static_exponent(other))),
                       hn::Sub(power_of_two(all(0)), likeness));
      });
}

/// Sums with the weights of Eq. 12, for any values and with λ and ν that may vary.
template <bool Varying>
void sum_weighted(const SdWeights& weights, std::span<const Vector> signal,
                  std::span<const Vector> values, std::span<Vector> sums, std::span<float> totals) {
  const auto sum_part = [=, &weights](std::size_t part) HWY_ATTR {
    const std::size_t first = part * lanes;
    const Centers<Varying> centers(weights, first);
    const Vectors own = load(signal, first);
    const Float4* records = weights.records.data();
    const NeighborLists::Row row = weights.neighbors->row(first / block_size);
    Vectors sum = all(Vector{});
    Floats total = all(0);
    for (std::size_t i = 0; i < row.samples.size(); ++i) {
      const Index other = row.samples[i];
      const Floats range = centers.range(other);
      const Floats gaussians = power_of_two(hn::MulAdd(
          range, squared_distance(own, all(signal[other])), centers.static_exponent(other)));
      Floats weight = hn::Mul(gaussians, hn::Add(centers.areas(), all_fourth(records[other])));
      if constexpr (Varying) weight = hn::Mul(weight, hn::Mul(range, centers.lambda(other)));
      weight = hn::IfThenElseZero(lanes_of(row.masks[i], first % block_size), weight);
      add_scaled(sum, weight, all(values[other]));
      total = hn::Add(total, weight);
    }
    // 1 / 2ν² is −ln 2 times the range exponent.
    const Floats factor =
        all(-std::numbers::ln2_v<float> * (Varying ? 1 : weights.range * weights.lambda));
    store(scaled(factor, sum), sums, first);
    store(hn::Mul(factor, total), totals, first);
  };
  for_each_index((signal.size() + lanes - 1) / lanes, sum_part, parts_per_chunk);
}

}  // namespace

void sd_sums(const SdWeights& weights, std::span<const Vector> signal,
             std::span<const Vector> values, std::span<Vector> sums, std::span<float> totals) {
  (weights.local.empty() ? sum_weighted<false> : sum_weighted<true>)(weights, signal, values, sums,
                                                                     totals);
}

double sd_spatial_mass(const SdWeights& weights) {
  return sum_over_pairs<false>(
      weights, [](const Centers<false>& centers, std::size_t, Index other)
                   HWY_ATTR { return power_of_two(centers.spatial_exponent(other)); });
}

double sd_regularizer(const SdWeights& weights, std::span<const Vector> signal) {
  return (weights.local.empty() ? sum_penalties<false> : sum_penalties<true>)(weights, signal);
}

}  // namespace facetflow::internal::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace facetflow::internal {

FACETFLOW_DISPATCH(sd_sums);
FACETFLOW_DISPATCH(sd_spatial_mass);
FACETFLOW_DISPATCH(sd_regularizer);

void SdWeights::sum_neighbors(std::span<const Vector> signal, std::span<const Vector> values,
                              std::span<Vector> sums, std::span<float> totals) const {
  sd_sums(*this, signal, values, sums, totals);
}

double SdWeights::spatial_mass() const {
  return sd_spatial_mass(*this);
}

double SdWeights::regularizer(std::span<const Vector> signal) const {
  return sd_regularizer(*this, signal);
}

}  // namespace facetflow::internal
#endif
