#include "facetflow/nodes/sd/quick_iteration.h"

#include <numbers>

#include "facetflow/nodes/numerics/prefetch.h"
#include "facetflow/nodes/numerics/tabulate.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "facetflow/nodes/sd/quick_iteration.cpp"
#include <hwy/foreach_target.h>

#include "facetflow/nodes/numerics/simd-inl.h"

HWY_BEFORE_NAMESPACE();
namespace facetflow::internal::HWY_NAMESPACE {
namespace {

constexpr std::size_t samples_per_chunk = 256;
constexpr std::size_t parts_per_block = block_size / lanes;
using Halves = hn::Rebind<hwy::float16_t, Tag>;

HWY_INLINE Floats add_inner_product(Floats sum, const Vectors& a, const Vectors& b) {
  return hn::MulAdd(a.x, b.x, hn::MulAdd(a.y, b.y, hn::MulAdd(a.z, b.z, sum)));
}

HWY_INLINE Floats squared_length(const Vectors& v) {
  return add_inner_product(all(0), v, v);
}

/// The parts of the weights that do not change, for the samples from `first` on.
class StaticTerms {
 public:
  HWY_INLINE StaticTerms(const QuickIteration& state, std::size_t first)
      : positions_(scaled(all(std::sqrt(-state.weights->spatial)),
                          load(state.weights->records, first, areas_))),
        by_guide_(scaled(all(-2 * state.weights->guided), load(state.weights->guidance, first))),
        statics_(state.statics.data()) {}

  /// Adds log₂ φ_η φ_μ, but for the terms k |g|².
  [[nodiscard]] HWY_INLINE Floats add_exponent(Floats sum, Index other) const {
    const Vectors offset = difference(positions_, all(statics_[other].position));
    sum = add_inner_product(sum, by_guide_, all(statics_[other].guidance));
    return hn::NegMulAdd(offset.x, offset.x,
                         hn::NegMulAdd(offset.y, offset.y, hn::NegMulAdd(offset.z, offset.z, sum)));
  }
  [[nodiscard]] HWY_INLINE Floats areas(Index other) const {
    return hn::Add(areas_, all_fourth(statics_[other].position));
  }

 private:
  Floats areas_;
  Vectors positions_;
  Vectors by_guide_;
  const QuickIteration::Static* statics_;
};

HWY_INLINE Floats own_guidance_term(const SdWeights& weights, std::size_t first) {
  return hn::Mul(all(weights.guided), squared_length(load(weights.guidance, first)));
}

/// Σ_j b_ij n_j and Σ_j b_ij, but for `factor`.
struct Sums {
  Vectors signal;
  Floats total;
  Floats factor;

  template <bool UnitLength>
  HWY_INLINE void add(Floats weight, const Float4& value) {
    add_scaled(signal, weight, all(value));
    if constexpr (!UnitLength) total = hn::Add(total, weight);
  }
};

/// The factor of a neighbour's signal in the exponent.
HWY_INLINE Vectors by_signal(const QuickIteration& state, std::size_t first) {
  Floats own;
  return scaled(all(-2 * state.weights->range),
                load(std::span<const Float4>(state.present), first, own));
}

/// In a large mesh, rows and their new neighbours are in no cache. This asks for the neighbours of
/// the block after `block`, and for the row after that.
HWY_INLINE void prefetch_after(const QuickIteration& state, std::size_t block) {
  const NeighborLists& lists = *state.weights->neighbors;
  if (block + 2 >= lists.block_count()) return;
  const NeighborLists::Row later = lists.row(block + 2);
  for (std::size_t i = 0; i < later.samples.size(); i += 64 / sizeof(Index)) {
    __builtin_prefetch(&later.samples[i]);
    __builtin_prefetch(&later.masks[i]);
  }
  const std::span<const Index> others = lists.row(block + 1).samples;
  for (std::size_t i = 0; i < others.size(); i += 2) {
    __builtin_prefetch(&state.statics[others[i]]);
    __builtin_prefetch(&state.present[others[i]]);
  }
}

template <bool UnitLength>
HWY_INLINE Sums sum_anew(const QuickIteration& state, std::size_t first) {
  if (first % block_size == 0) prefetch_after(state, first / block_size);
  const StaticTerms terms(state, first);
  const Vectors factors = by_signal(state, first);
  const Float4* values = state.present.data();
  Sums sums{all(Vector{}), all(0), power_of_two(own_guidance_term(*state.weights, first))};
  const NeighborLists::Row row = state.weights->neighbors->row(first / block_size);
  const auto exponent_of = [&](std::size_t i) HWY_ATTR {
    const Index other = row.samples[i];
    return terms.add_exponent(
        add_inner_product(all_fourth(values[other]), factors, all(values[other])), other);
  };
  const auto gaussians_of = [](std::size_t /*i*/, Floats exponent) HWY_ATTR {
    return rough_power_of_two(hn::Max(exponent, all(-100)));
  };
  const auto add = [&](std::size_t i, Floats gaussians) HWY_ATTR {
    const Index other = row.samples[i];
    sums.add<UnitLength>(hn::IfThenElseZero(lanes_of(row.masks[i], first % block_size),
                                            hn::Mul(gaussians, terms.areas(other))),
                         values[other]);
  };
  in_three_stages(row.samples.size(), exponent_of, gaussians_of, add);
  return sums;
}

/// A number for each sample of a block.
struct alignas(sizeof(Floats)) BlockFloats {
  std::array<Floats, parts_per_block> parts;
};

/// For a whole block, whose parts share the loads of each neighbour.
template <bool UnitLength>
HWY_INLINE std::array<Sums, parts_per_block> sum_kept(const QuickIteration& state,
                                                      std::size_t block) {
  std::array<Vectors, parts_per_block> factors;
  std::array<Sums, parts_per_block> sums;
#pragma GCC unroll 16
  for (std::size_t part = 0; part < parts_per_block; ++part) {
    const std::size_t first = block * block_size + part * lanes;
    factors[part] = by_signal(state, first);
    sums[part] = {all(Vector{}), all(0), hn::LoadU(Tag(), &state.units[first])};
  }
  const Float4* values = state.present.data();
  const auto* kept = reinterpret_cast<const hwy::float16_t*>(state.kept.data()) +
                     state.row_starts[block] * block_size;
  const std::span<const Index> others = state.weights->neighbors->row(block).samples;
  const auto exponents_of = [&](std::size_t i) HWY_ATTR {
    BlockFloats exponents;
#pragma GCC unroll 16
    for (std::size_t part = 0; part < parts_per_block; ++part)
      exponents.parts[part] =
          add_inner_product(all_fourth(values[others[i]]), factors[part], all(values[others[i]]));
    return exponents;
  };
  const auto weights_of = [&](std::size_t i, BlockFloats exponents) HWY_ATTR {
    prefetch(kept + i * block_size, 2048);
#pragma GCC unroll 16
    for (std::size_t part = 0; part < parts_per_block; ++part)
      exponents.parts[part] =
          hn::Mul(hn::PromoteTo(Tag(), hn::LoadU(Halves(), kept + i * block_size + part * lanes)),
                  rough_power_of_two(exponents.parts[part]));
    return exponents;
  };
  const auto add = [&](std::size_t i, const BlockFloats& weights) HWY_ATTR {
#pragma GCC unroll 16
    for (std::size_t part = 0; part < parts_per_block; ++part)
      sums[part].template add<UnitLength>(weights.parts[part], values[others[i]]);
  };
  in_three_stages(others.size(), exponents_of, weights_of, add);
  return sums;
}

/// Steps the samples from `first` on, and returns A |change|² of each.
template <bool UnitLength>
HWY_INLINE Floats step_lanes(QuickIteration& state, std::size_t first, const Sums& sums) {
  const SdWeights& weights = *state.weights;
  Floats own;
  const Vectors before = load(std::span<const Float4>(state.present), first, own);
  // 1 / 2ν² is −ln 2 times the range exponent.
  const Floats strength = all(-std::numbers::ln2_v<float> * weights.range * weights.lambda);
  const Floats own_factor =
      hn::Mul(sums.factor, power_of_two(hn::Mul(all(weights.range), squared_length(before))));
  Floats areas;
  load(weights.records, first, areas);
  Vectors sum = scaled(areas, load(state.input, first));
  add_scaled(sum, strength, scaled(own_factor, sums.signal));
  const Floats divisor = UnitLength
                             ? hn::Add(hn::Abs(sum.x), hn::Add(hn::Abs(sum.y), hn::Abs(sum.z)))
                             : hn::MulAdd(strength, hn::Mul(own_factor, sums.total), areas);
  Vectors after = divided(sum, divisor, before, 1e-30F);
  if constexpr (UnitLength) after = normalized(after, before);

  own = hn::Mul(all(weights.range), squared_length(after));
  if (!state.statics.empty()) own = hn::Add(own, own_guidance_term(weights, first));
  hn::StoreInterleaved4(after.x, after.y, after.z, own, Tag(),
                        reinterpret_cast<float*>(&state.next[first]));
  return hn::IfThenElseZero(hn::FirstN(Tag(), state.input.size() - first),
                            hn::Mul(areas, squared_distance(after, before)));
}

template <bool UnitLength>
double step_chunk(QuickIteration& state, std::size_t begin, std::size_t end) {
  Floats change = all(0);
  std::array<Sums, parts_per_block> sums;
  for (std::size_t first = begin; first < end; first += lanes) {
    const std::size_t part = first % block_size / lanes;
    if (!state.statics.empty()) {
      sums[part] = sum_anew<UnitLength>(state, first);
    } else if (part == 0) {
      sums = sum_kept<UnitLength>(state, first / block_size);
    }
    change = hn::Add(change, step_lanes<UnitLength>(state, first, sums[part]));
  }
  return static_cast<double>(hn::GetLane(hn::SumOfLanes(Tag(), change)));
}

}  // namespace

void keep_static_weights(QuickIteration& state) {
  parallel_chunks(
      state.input.size(), samples_per_chunk, [&](std::size_t begin, std::size_t end) HWY_ATTR {
        Buffer<float> exact;
        for (std::size_t first = begin; first < end; first += lanes) {
          const NeighborLists::Row row = state.weights->neighbors->row(first / block_size);
          exact.resize(row.samples.size() * lanes);
          const StaticTerms terms(state, first);
          const Floats own = own_guidance_term(*state.weights, first);
          Floats largest = all(1e-30F);
          float* place = exact.data();
          const auto exponent_of = [&](Index other) HWY_ATTR {
            return terms.add_exponent(hn::Add(own, all_fourth(state.statics[other].guidance)),
                                      other);
          };
          for_each_weight(row, first, exponent_of, [&](Index other, Floats gaussians) HWY_ATTR {
            const Floats weight = hn::Mul(gaussians, terms.areas(other));
            largest = hn::Max(largest, weight);
            hn::StoreU(weight, Tag(), std::exchange(place, place + lanes));
          });
          const Floats unit = hn::Mul(largest, all(0x1p-15F));
          hn::StoreU(unit, Tag(), &state.units[first]);
          const Floats scale = hn::Div(all(1), unit);
          auto* kept = reinterpret_cast<hwy::float16_t*>(state.kept.data()) +
                       state.row_starts[first / block_size] * block_size + first % block_size;
          for (std::size_t i = 0; i < exact.size(); i += lanes)
            hn::StoreU(hn::DemoteTo(Halves(), hn::Mul(scale, hn::LoadU(Tag(), &exact[i]))),
                       Halves(), kept + i * parts_per_block);
        }
      });
}

double step_quickly(QuickIteration& state) {
  const std::size_t count = state.input.size();
  const auto step = [&](std::size_t chunk) {
    const std::size_t begin = chunk * samples_per_chunk;
    return (state.unit_length
                ? step_chunk<true>
                : step_chunk<false>)(state, begin, std::min(begin + samples_per_chunk, count));
  };
  return parallel_sum((count + samples_per_chunk - 1) / samples_per_chunk, step, 1);
}

}  // namespace facetflow::internal::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace facetflow::internal {

FACETFLOW_DISPATCH(keep_static_weights);
FACETFLOW_DISPATCH(step_quickly);

bool QuickIteration::suits(const SdWeights& weights, std::span<const Vector> input,
                           bool unit_length) {
  // A pair's exponent then lies within three times this, where no power of two is subnormal.
  constexpr float largest_term = 33;
  const auto is_too_large = [&](std::size_t i) -> std::size_t {
    const float signal = std::max(squared_norm(input[i]), unit_length ? 1.0F : 0.0F);
    return weights.range * signal + weights.guided * squared_norm(weights.guidance[i]) <
           -largest_term;
  };
  return weights.local.empty() && weights.spatial > -1e6F &&
         parallel_sum(input.size(), is_too_large) == 0;
}

QuickIteration::QuickIteration(const SdWeights& sd_weights, std::span<const Vector> values,
                               bool keeps_length, std::size_t memory)
    : weights(&sd_weights), input(values), unit_length(keeps_length), row_starts{0} {
  const float stretch = std::sqrt(-weights->spatial);
  statics = tabulate(input.size(), [&](std::size_t i) {
    const Vector& guide = weights->guidance[i];
    return Static{weights->records[i] * Float4{stretch, stretch, stretch, 1},
                  to_float4(guide, weights->guided * squared_norm(guide))};
  });
  const std::size_t blocks = weights->neighbors->block_count();
  for (std::size_t block = 0; block < blocks; ++block)
    row_starts.push_back(row_starts.back() + weights->neighbors->row(block).samples.size());
  if (blocks > 0 && row_starts.back() * block_size * sizeof(std::uint16_t) <= memory) {
    kept.resize(row_starts.back() * block_size);
    units.resize(blocks * block_size);
    // Lanes past the last sample are summed too.
    std::fill(kept.begin() + static_cast<std::ptrdiff_t>(row_starts[blocks - 1] * block_size),
              kept.end(), 0);
    std::fill(units.end() - block_size, units.end(), 0);
    keep_static_weights(*this);
    statics = Buffer<Static>();
  }
  present = tabulate(blocks * block_size, [&](std::size_t i) {
    if (i >= input.size()) return Float4{};
    return to_float4(input[i], weights->range * squared_norm(input[i]) +
                                   (statics.empty() ? 0 : statics[i].guidance[3]));
  });
  next.resize(present.size());
}

double QuickIteration::step() {
  const double change = step_quickly(*this);
  present.swap(next);
  return change;
}

Buffer<Vector> QuickIteration::signal() const {
  return tabulate(input.size(), [&](std::size_t i) { return to_vector(present[i]); });
}

}  // namespace facetflow::internal
#endif
