#include "facetflow/nodes/formula/pair_kernels.h"

#include <limits>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "facetflow/nodes/formula/pair_kernels.cpp"
#include <hwy/foreach_target.h>

#include "facetflow/nodes/numerics/simd-inl.h"

HWY_BEFORE_NAMESPACE();
namespace facetflow::internal::HWY_NAMESPACE {
namespace {

/// Narrower targets take a row in several parts.
using PairTag = hn::CappedTag<double, pair_lanes>;
using PairPart = hn::Vec<PairTag>;
constexpr std::size_t part_lanes = hn::MaxLanes(PairTag());

template <class T>
constexpr std::size_t width_of = std::is_arithmetic_v<T> ? 1 : 3;

/// The component K of a field's value in all lanes.
template <std::size_t K, class T>
HWY_INLINE PairPart in_all_lanes(const T& value) {
  if constexpr (std::is_same_v<T, Vector>) {
    const hn::Rebind<float, PairTag> floats;
    return hn::PromoteTo(PairTag(), hn::Set(floats, std::array{value.x, value.y, value.z}[K]));
  } else if constexpr (std::is_same_v<T, Point>) {
    return hn::Set(PairTag(), std::array{value.x, value.y, value.z}[K]);
  } else {
    return hn::Set(PairTag(), value);
  }
}

template <class T>
void load_neighbors(const T* values, std::span<const Index> samples, double* to) {
  for (const Index sample : samples) {
    const T value = values[sample];
    for (const double* end = to + pair_lanes; to != end; to += part_lanes) {
      hn::StoreU(in_all_lanes<0>(value), PairTag(), to);
      if constexpr (width_of<T> == 3) {
        hn::StoreU(in_all_lanes<1>(value), PairTag(), to + pair_register);
        hn::StoreU(in_all_lanes<2>(value), PairTag(), to + 2 * pair_register);
      }
    }
  }
}

template <class T>
void measure_neighbors(const T* values, std::span<const Index> samples, const double* own,
                       double factor, double* result) {
  const PairTag tag;
  for (std::size_t lane = 0; lane < pair_lanes; lane += part_lanes) {
    const auto part = [&](std::size_t k) HWY_ATTR {
      return hn::LoadU(tag, own + k % width_of<T> * pair_register + lane);
    };
    const PairPart own_x = part(0);
    const PairPart own_y = part(1);
    const PairPart own_z = part(2);
    double* to = result + lane;
    for (const Index sample : samples) {
      const PairPart x = hn::Sub(own_x, in_all_lanes<0>(values[sample]));
      PairPart sum = hn::Mul(x, x);
      if constexpr (width_of<T> == 3) {
        const PairPart y = hn::Sub(own_y, in_all_lanes<1>(values[sample]));
        const PairPart z = hn::Sub(own_z, in_all_lanes<2>(values[sample]));
        sum = hn::MulAdd(z, z, hn::MulAdd(y, y, sum));
      }
      hn::StoreU(hn::Mul(sum, hn::Set(tag, factor)), tag, to);
      to += pair_lanes;
    }
  }
}

template <std::size_t Width>
bool add_weighted(std::span<const double* const> values, const PairRows rows, const double* weights,
                  PairSums& sums) {
  const PairTag tag;
  PairSums more;
  for (std::size_t lane = 0; lane < pair_lanes; lane += part_lanes) {
    PairPart x = hn::LoadU(tag, &sums[0][lane]);
    PairPart y = hn::LoadU(tag, &sums[1][lane]);
    PairPart z = hn::LoadU(tag, &sums[2][lane]);
    PairPart total = hn::LoadU(tag, &sums[3][lane]);
    for (std::size_t row = 0; row < rows.masks.size(); ++row) {
      const std::uint64_t bits = rows.masks[row] >> lane;
      const auto is_pair = hn::LoadMaskBits(tag, reinterpret_cast<const std::uint8_t*>(&bits));
      const PairPart weight =
          hn::IfThenElseZero(is_pair, hn::LoadU(tag, weights + row * pair_lanes + lane));
      total = hn::Add(total, weight);
      const auto value = [&](std::size_t k) HWY_ATTR {
        return hn::IfThenElseZero(is_pair, hn::LoadU(tag, values[k] + row * pair_lanes + lane));
      };
      x = hn::MulAdd(weight, value(0), x);
      if constexpr (Width == 3) {
        y = hn::MulAdd(weight, value(1), y);
        z = hn::MulAdd(weight, value(2), z);
      }
    }
    const PairPart any = hn::Add(hn::Add(x, y), hn::Add(z, total));
    if (!hn::AllTrue(tag, hn::Le(hn::Abs(any), hn::Set(tag, std::numeric_limits<double>::max()))))
      return false;
    hn::StoreU(x, tag, &more[0][lane]);
    hn::StoreU(y, tag, &more[1][lane]);
    hn::StoreU(z, tag, &more[2][lane]);
    hn::StoreU(total, tag, &more[3][lane]);
  }
  sums = more;
  return true;
}

void load_field(const FieldView& field, const PairRows& rows, double* registers) {
  field.visit([&](auto values)
                  HWY_ATTR { load_neighbors(values.data(), rows.samples, registers); });
}

void measure_field(const FieldView& field, const PairRows& rows, const double* own, double factor,
                   double* result) {
  field.visit([&](auto values) HWY_ATTR {
    measure_neighbors(values.data(), rows.samples, own, factor, result);
  });
}

bool add_registers(std::span<const double* const> values, const PairRows& rows,
                   const double* weights, PairSums& sums) {
  return values.size() == 1 ? add_weighted<1>(values, rows, weights, sums)
                            : add_weighted<3>(values, rows, weights, sums);
}

}  // namespace

PairKernels make_pair_kernels() {
  return {load_field, measure_field, add_registers};
}

}  // namespace facetflow::internal::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace facetflow::internal {

FACETFLOW_DISPATCH(make_pair_kernels);

PairKernels pair_kernels() {
  return make_pair_kernels();
}

}  // namespace facetflow::internal
#endif
