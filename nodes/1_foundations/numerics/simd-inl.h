// Helpers for Highway kernels. Like them, this is compiled once for each SIMD target.
#if defined(FACETFLOW_SIMD_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef FACETFLOW_SIMD_INL_H
#undef FACETFLOW_SIMD_INL_H
#else
#define FACETFLOW_SIMD_INL_H
#endif

#include <algorithm>
#include <array>
#include <cstring>
#include <span>

#include <hwy/highway.h>

#include "facetflow/framework/parallel.h"
#include "facetflow/nodes/numerics/float4.h"
#include "facetflow/nodes/numerics/index.h"

/// Defines `kernel` in the current namespace, to call its best version for the running processor.
// NOLINTBEGIN(bugprone-macro-parentheses): the argument is a name.
#define FACETFLOW_DISPATCH(kernel)                                                        \
  HWY_EXPORT(kernel);                                                                     \
  static const auto kernel = [](auto&&... arguments) {                                    \
    return HWY_DYNAMIC_DISPATCH(kernel)(std::forward<decltype(arguments)>(arguments)...); \
  }
// NOLINTEND(bugprone-macro-parentheses)

HWY_BEFORE_NAMESPACE();
namespace facetflow::internal::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

/// Each lane is one sample of a block. Narrower targets take a block in several parts.
using Tag = hn::CappedTag<float, block_size>;
using Floats = hn::Vec<Tag>;
inline constexpr std::size_t lanes = hn::MaxLanes(Tag());

/// Like parallel_for, but compiled for this target, without which `body` could not be inlined.
template <class Body>
void for_each_index(std::size_t count, const Body& body, std::size_t grain = default_grain) {
  parallel_chunks(count, grain, [&body](std::size_t begin, std::size_t end) HWY_ATTR {
    const Body local = body;  // Stores cannot alias a copy, so what it captures stays in registers.
    for (std::size_t i = begin; i < end; ++i) local(i);
  });
}

HWY_INLINE Floats all(float value) {
  return hn::Set(Tag(), value);
}

/// A vector in each lane. Outside this target's own functions, as in an allocator, GCC would assume
/// a smaller alignment than they do.
struct alignas(sizeof(Floats)) Vectors {
  Floats x, y, z;
};

HWY_INLINE Vectors all(const Vector& v) {
  return {all(v.x), all(v.y), all(v.z)};
}

/// The first three numbers of a record, read one by one so that each load is also the broadcast.
HWY_INLINE Vectors all(const Float4& record) {
  const auto* numbers = reinterpret_cast<const float*>(&record);
  return {all(numbers[0]), all(numbers[1]), all(numbers[2])};
}

HWY_INLINE Floats all_fourth(const Float4& record) {
  return all(reinterpret_cast<const float*>(&record)[3]);
}

HWY_INLINE Vectors difference(const Vectors& a, const Vectors& b) {
  return {hn::Sub(a.x, b.x), hn::Sub(a.y, b.y), hn::Sub(a.z, b.z)};
}

HWY_INLINE Vectors scaled(Floats scale, const Vectors& v) {
  return {hn::Mul(scale, v.x), hn::Mul(scale, v.y), hn::Mul(scale, v.z)};
}

HWY_INLINE Floats squared_distance(const Vectors& a, const Vectors& b) {
  const Floats x = hn::Sub(a.x, b.x);
  const Floats y = hn::Sub(a.y, b.y);
  const Floats z = hn::Sub(a.z, b.z);
  return hn::MulAdd(x, x, hn::MulAdd(y, y, hn::Mul(z, z)));
}

HWY_INLINE void add_scaled(Vectors& sum, Floats weight, const Vectors& v) {
  sum = {hn::MulAdd(weight, v.x, sum.x), hn::MulAdd(weight, v.y, sum.y),
         hn::MulAdd(weight, v.z, sum.z)};
}

/// `v / divisor`, or `fallback` where the divisor is next to nothing.
HWY_INLINE Vectors divided(const Vectors& v, Floats divisor, const Vectors& fallback,
                           float nothing = 1e-18F) {
  const Floats least = all(nothing);
  const auto usable = hn::Gt(divisor, least);
  const Floats scale = hn::Div(all(1), hn::Max(divisor, least));
  return {hn::IfThenElse(usable, hn::Mul(scale, v.x), fallback.x),
          hn::IfThenElse(usable, hn::Mul(scale, v.y), fallback.y),
          hn::IfThenElse(usable, hn::Mul(scale, v.z), fallback.z)};
}

/// Unit vectors along `v`, or `fallback` where it is too short to have a direction.
HWY_INLINE Vectors normalized(const Vectors& v, const Vectors& fallback) {
  return divided(v, hn::Sqrt(squared_distance(v, all(Vector{}))), fallback);
}

/// `value` times 2^n, where `rounded` is n + 1.5 * 2^23. That addition rounds to a whole number,
/// and leaves it in the low bits.
HWY_INLINE Floats with_exponent_of(Floats rounded, Floats value) {
  const hn::RebindToSigned<Tag> integers;
  return hn::BitCast(Tag(), hn::Add(hn::BitCast(integers, value),
                                    hn::ShiftLeft<23>(hn::BitCast(integers, rounded))));
}

/// 2 to the power of `x`, for x below 100, to a relative error of 3e-6. It never falls below 2^-60,
/// so that products with it do not become slow subnormal numbers.
HWY_INLINE Floats power_of_two(Floats x) {
  x = hn::Max(x, all(-60));
  // The minimax polynomial for 2^rest on [-1/2, 1/2].
  const auto power_of = [](Floats rest) HWY_ATTR {
    Floats result = hn::MulAdd(all(0.00957009667F), rest, all(0.0559178599F));
    result = hn::MulAdd(result, rest, all(0.240247450F));
    result = hn::MulAdd(result, rest, all(0.693121815F));
    return hn::MulAdd(result, rest, all(0.999999261F));
  };
#if HWY_ARCH_X86 && HWY_TARGET <= HWY_AVX3
  // AVX-512 can round and scale in one instruction each, which Highway 1.0 does not offer.
  const Floats whole{_mm512_maskz_roundscale_ps(0xFFFF, x.raw, _MM_FROUND_NO_EXC)};
  return Floats{_mm512_maskz_scalef_ps(0xFFFF, power_of(hn::Sub(x, whole)).raw, whole.raw)};
#else
  const Floats rounded = hn::Add(x, all(0x1.8p23F));
  return with_exponent_of(rounded, power_of(hn::Sub(x, hn::Sub(rounded, all(0x1.8p23F)))));
#endif
}

/// The same to a relative error of 8e-5, for x from -100 to 100.
HWY_INLINE Floats rough_power_of_two(Floats x) {
#if HWY_ARCH_X86 && HWY_TARGET <= HWY_AVX3
  const Floats rest{
      _mm512_maskz_reduce_ps(0xFFFF, x.raw, _MM_FROUND_TO_NEG_INF | _MM_FROUND_NO_EXC)};
  Floats result = hn::MulAdd(all(0.0780248281F), rest, all(0.226066738F));
  result = hn::MulAdd(hn::MulAdd(result, rest, all(0.695833658F)), rest, all(0.999925224F));
  return Floats{_mm512_maskz_scalef_ps(0xFFFF, result.raw, x.raw)};
#else
  const Floats rounded = hn::Add(x, all(0x1.8p23F));
  const Floats rest = hn::Sub(x, hn::Sub(rounded, all(0x1.8p23F)));
  Floats result = hn::MulAdd(all(0.0551717746F), rest, all(0.242611372F));
  result = hn::MulAdd(hn::MulAdd(result, rest, all(0.693260970F)), rest, all(0.999928027F));
  return with_exponent_of(rounded, result);
#endif
}

/// The lanes whose bits are set in a block's mask, for the part that starts at `first_lane`.
HWY_INLINE auto lanes_of(std::uint16_t mask, std::size_t first_lane) {
  const std::uint64_t bits = mask >> first_lane;
  return hn::LoadMaskBits(Tag(), reinterpret_cast<const std::uint8_t*>(&bits));
}

/// Calls `last(i, middle(i, first(i)))` for each i below `count`.
///
/// One neighbour's work is a single long chain, of which the processor overlaps too few. So each
/// round of the loop takes three neighbours through a different third of it.
template <class First, class Middle, class Last>
[[gnu::flatten]] HWY_INLINE void in_three_stages(std::size_t count, const First& first,
                                                 const Middle& middle, const Last& last) {
  if (count == 0) return;
  auto older = middle(0, first(0));
  auto newer = first(std::min<std::size_t>(1, count - 1));
  for (std::size_t i = 2; i < count; ++i) {
    const auto newest = first(i);
    const auto next = middle(i - 1, newer);
    last(i - 2, older);
    older = next;
    newer = newest;
  }
  if (count > 1) {
    last(count - 2, older);
    older = middle(count - 1, newer);
  }
  last(count - 1, older);
}

/// Calls `use(sample, weight)` for each neighbour in a block's row, where the weight is
/// 2^exponent_of(sample) in the lanes that it is a neighbour of, for the faces from `first` on.
template <class Row, class Exponent, class Use>
HWY_INLINE void for_each_weight(const Row& row, std::size_t first, const Exponent& exponent_of,
                                const Use& use) {
  in_three_stages(
      row.samples.size(), [&](std::size_t i) HWY_ATTR { return exponent_of(row.samples[i]); },
      [&](std::size_t i, Floats exponent) HWY_ATTR {
        return hn::IfThenElseZero(lanes_of(row.masks[i], first % block_size),
                                  power_of_two(exponent));
      },
      [&](std::size_t i, Floats weight) HWY_ATTR { use(row.samples[i], weight); });
}

/// The reverse of lanes_of.
HWY_INLINE std::uint16_t mask_of(hn::Mask<Tag> chosen, std::size_t first_lane) {
  std::uint64_t bits = 0;
  hn::StoreMaskBits(Tag(), chosen, reinterpret_cast<std::uint8_t*>(&bits));
  return static_cast<std::uint16_t>(bits << first_lane);
}

/// The items from `first` on as plain floats: in place, or in `spare` if they end within a vector.
template <class T>
HWY_INLINE const float* whole_vector(std::span<const T> items, std::size_t first,
                                     std::array<T, lanes>& spare) {
  if (first + lanes <= items.size()) return reinterpret_cast<const float*>(&items[first]);
  for (std::size_t i = 0; i < lanes; ++i) spare[i] = items[std::min(first + i, items.size() - 1)];
  return reinterpret_cast<const float*>(spare.data());
}

/// Lanes past the end repeat the last item.
HWY_INLINE Vectors load(std::span<const Vector> items, std::size_t first) {
  std::array<Vector, lanes> spare;
  Vectors v;
  hn::LoadInterleaved3(Tag(), whole_vector(items, first, spare), v.x, v.y, v.z);
  return v;
}

HWY_INLINE Vectors load(std::span<const Float4> records, std::size_t first, Floats& fourth) {
  std::array<Float4, lanes> spare;
  Vectors v;
  hn::LoadInterleaved4(Tag(), whole_vector(records, first, spare), v.x, v.y, v.z, fourth);
  return v;
}

#if HWY_TARGET != HWY_SCALAR
/// The records at `indices[0]`, `indices[4]`, …, one in each 128 bits of a vector.
template <class D>
HWY_INLINE hn::Vec<D> every_fourth(D tag, const Float4* records, const Index* indices) {
  if constexpr (hn::MaxLanes(D()) == 4) {
    return hn::Load(tag, reinterpret_cast<const float*>(&records[*indices]));
  } else {
    const hn::Half<D> half;
    return hn::Combine(tag, every_fourth(half, records, indices + hn::MaxLanes(half)),
                       every_fourth(half, records, indices));
  }
}
#endif

/// The records at `lanes` indices. Whole records and a transposition beat four hardware gathers.
HWY_INLINE Vectors gather(const Float4* records, const Index* indices, Floats& fourth) {
#if HWY_TARGET == HWY_SCALAR
  fourth = all(records[*indices][3]);
  return all(records[*indices]);
#else
  const Tag tag;
  const Floats a = every_fourth(tag, records, indices);
  const Floats b = every_fourth(tag, records, indices + 1);
  const Floats c = every_fourth(tag, records, indices + 2);
  const Floats d = every_fourth(tag, records, indices + 3);
  const Floats ac_xy = hn::InterleaveLower(tag, a, c);
  const Floats ac_zw = hn::InterleaveUpper(tag, a, c);
  const Floats bd_xy = hn::InterleaveLower(tag, b, d);
  const Floats bd_zw = hn::InterleaveUpper(tag, b, d);
  fourth = hn::InterleaveUpper(tag, ac_zw, bd_zw);
  return {hn::InterleaveLower(tag, ac_xy, bd_xy), hn::InterleaveUpper(tag, ac_xy, bd_xy),
          hn::InterleaveLower(tag, ac_zw, bd_zw)};
#endif
}

HWY_INLINE void store(Floats v, std::span<float> items, std::size_t first) {
  std::array<float, lanes> spare;
  const bool whole = first + lanes <= items.size();
  hn::StoreU(v, Tag(), whole ? &items[first] : spare.data());
  if (!whole) std::copy_n(spare.begin(), items.size() - first, &items[first]);
}

/// Lanes past the end are dropped.
HWY_INLINE void store(const Vectors& v, std::span<Vector> items, std::size_t first) {
  std::array<Vector, lanes> spare;
  const bool whole = first + lanes <= items.size();
  hn::StoreInterleaved3(v.x, v.y, v.z, Tag(), &(whole ? &items[first] : spare.data())->x);
  if (!whole) std::copy_n(spare.begin(), items.size() - first, &items[first]);
}

}  // namespace facetflow::internal::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
