#include "facetflow/nodes/numerics/frontal_solver.h"

#include "facetflow/nodes/numerics/prefetch.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "facetflow/nodes/numerics/frontal_solver.cpp"
#include <hwy/foreach_target.h>

#include "facetflow/nodes/numerics/simd-inl.h"

HWY_BEFORE_NAMESPACE();
namespace facetflow::internal::HWY_NAMESPACE {
namespace {

using Column = FrontalFactors::Column;
using Strip = std::array<Float4, strip_size>;

// add_strip adds Gᵀ s to the `count` later unknowns, and strip_product gives G x of them.
#if HWY_TARGET == HWY_SCALAR
HWY_INLINE void add_strip(const Column* columns, const Strip& own, Float4* later,
                          std::size_t count) {
  for (std::size_t j = 0; j < count; ++j) {
    for (std::size_t i = 0; i < strip_size; ++i)
      later[j] += static_cast<float>(columns[j][i]) * own[i];
  }
}

HWY_INLINE Strip strip_product(const Column* columns, const Float4* later, std::size_t count) {
  Strip sums{};
  for (std::size_t j = 0; j < count; ++j) {
    for (std::size_t i = 0; i < strip_size; ++i)
      sums[i] += static_cast<float>(columns[j][i]) * later[j];
  }
  return sums;
}
#else
/// Each four lanes are one column. It also asks for those `lead` bytes on.
HWY_INLINE Floats columns_at(const Column* columns, std::intptr_t lead) {
  prefetch(columns, lead);
  const auto stored =
      hn::LoadU(hn::Rebind<std::uint16_t, Tag>(), reinterpret_cast<const std::uint16_t*>(columns));
  return hn::ConvertTo(Tag(), hn::PromoteTo(hn::RebindToSigned<Tag>(), stored));
}

HWY_INLINE void add_strip(const Column* columns, const Strip& own, Float4* later,
                          std::size_t count) {
  const auto* numbers = reinterpret_cast<const float*>(own.data());
  const Floats a = hn::LoadDup128(Tag(), numbers);
  const Floats b = hn::LoadDup128(Tag(), numbers + 4);
  const Floats c = hn::LoadDup128(Tag(), numbers + 8);
  const Floats d = hn::LoadDup128(Tag(), numbers + 12);
  for (std::size_t j = 0; j < count; j += lanes / 4) {
    const Floats weights = columns_at(columns + j, 2048);
    auto* values = reinterpret_cast<float*>(later + j);
    Floats sum = hn::MulAdd(hn::Broadcast<0>(weights), a, hn::LoadU(Tag(), values));
    sum = hn::MulAdd(hn::Broadcast<1>(weights), b, sum);
    sum = hn::MulAdd(hn::Broadcast<2>(weights), c, sum);
    hn::StoreU(hn::MulAdd(hn::Broadcast<3>(weights), d, sum), Tag(), values);
  }
}

template <class D>
HWY_INLINE Float4 sum_of_records(D tag, hn::Vec<D> records) {
  if constexpr (hn::MaxLanes(D()) == 4) {
    Float4 sum;
    hn::Store(records, tag, reinterpret_cast<float*>(&sum));
    return sum;
  } else {
    const hn::Half<D> half;
    return sum_of_records(half,
                          hn::Add(hn::LowerHalf(half, records), hn::UpperHalf(half, records)));
  }
}

HWY_INLINE Strip strip_product(const Column* columns, const Float4* later, std::size_t count) {
  Floats a = all(0);
  Floats b = a;
  Floats c = a;
  Floats d = a;
  // The unknowns that were found last come last, so that the sums need not wait for them.
  for (std::size_t j = count; j > 0;) {
    j -= lanes / 4;
    const Floats weights = columns_at(columns + j, -2048);
    const Floats values = hn::LoadU(Tag(), reinterpret_cast<const float*>(later + j));
    a = hn::MulAdd(hn::Broadcast<0>(weights), values, a);
    b = hn::MulAdd(hn::Broadcast<1>(weights), values, b);
    c = hn::MulAdd(hn::Broadcast<2>(weights), values, c);
    d = hn::MulAdd(hn::Broadcast<3>(weights), values, d);
  }
  return {sum_of_records(Tag(), a), sum_of_records(Tag(), b), sum_of_records(Tag(), c),
          sum_of_records(Tag(), d)};
}
#endif

struct Sweeps {
  static constexpr float unit = 1 / FrontalFactors::one;

  const Dissection* dissection;
  const FrontalFactors* factors;
  Float4* values;
  Float4* work;

  /// Passes each strip's right side on to the later unknowns, and solves for it as if they were 0.
  void forward(std::size_t number) const {
    dissection->for_each_half(number, [this](std::size_t half) HWY_ATTR { forward(half); });
    const Front& front = dissection->fronts[number];
    const Index* own = dissection->order.data() + front.first;
    const std::size_t size = front.size();
    Float4* vector = work + front.slot;
    for (std::size_t i = 0; i < front.count; ++i) vector[i] = values[own[i]];
    std::fill(vector + front.count, vector + size, Float4{});
    if (front.left != no_index) {
      for (const Front* half : {&dissection->fronts[front.left], &dissection->fronts[number - 1]}) {
        const Float4* passed = work + half->slot + half->pivots();
        for (const Index place : dissection->border_of(*half)) vector[place] += *passed++;
      }
    }
    const Column* columns = factors->columns.data() + front.columns;
    const Strip* inverse = factors->inverses.data() + front.strips;
    for (std::size_t end = strip_size; end <= front.pivots(); end += strip_size, ++inverse) {
      Float4* strip = vector + end - strip_size;
      const Strip sides{strip[0], strip[1], strip[2], strip[3]};
      add_strip(columns, {unit * sides[0], unit * sides[1], unit * sides[2], unit * sides[3]},
                vector + end, size - end);
      columns += size - end;
#pragma GCC unroll 4
      for (std::size_t i = 0; i < strip_size; ++i) {
        const auto* row = reinterpret_cast<const float*>(&(*inverse)[i]);
        strip[i] = row[0] * sides[0] + row[1] * sides[1] + row[2] * sides[2] + row[3] * sides[3];
      }
    }
    for (std::size_t i = 0; i < front.count; ++i) values[own[i]] = vector[i];
  }

  /// Adds to each strip what the later unknowns give it.
  void backward(std::size_t number, const Float4* parent) const {
    const Front& front = dissection->fronts[number];
    const Index* own = dissection->order.data() + front.first;
    const std::size_t size = front.size();
    Float4* vector = work + front.slot;
    for (std::size_t i = 0; i < front.pivots(); ++i)
      vector[i] = i < front.count ? values[own[i]] : Float4{};
    Float4* border = vector + front.pivots();
    for (const Index place : dissection->border_of(front)) *border++ = parent[place];
    std::fill(border, vector + size, Float4{});

    const std::size_t strips = front.pivots() / strip_size;
    const Column* columns = factors->columns.data() + front.columns + strips * size -
                            strip_size * (strips * (strips + 1) / 2);
    for (std::size_t end = front.pivots(); end > 0; end -= strip_size) {
      columns -= size - end;
      const Strip product = strip_product(columns, vector + end, size - end);
#pragma GCC unroll 4
      for (std::size_t i = 0; i < strip_size; ++i)
        vector[end - strip_size + i] += unit * product[i];
    }
    for (std::size_t i = 0; i < front.count; ++i) values[own[i]] = vector[i];
    dissection->for_each_half(
        number, [this, vector](std::size_t half) HWY_ATTR { backward(half, vector); }, true);
  }
};

}  // namespace

void sweep_fronts(const Dissection& dissection, const FrontalFactors& factors, Float4* values,
                  Float4* work) {
  const Sweeps sweeps{&dissection, &factors, values, work};
  sweeps.forward(dissection.fronts.size() - 1);
  sweeps.backward(dissection.fronts.size() - 1, work);
}

}  // namespace facetflow::internal::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace facetflow::internal {

FACETFLOW_DISPATCH(sweep_fronts);

void FrontalSolver::solve(std::span<Float4> values, Buffer<Float4>& work) const {
  work.resize(dissection_.working_space);
  sweep_fronts(dissection_, factors_, values.data(), work.data());
}

}  // namespace facetflow::internal
#endif
