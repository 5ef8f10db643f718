#include "facetflow/nodes/formula/weighted_sum.h"

#include <limits>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "facetflow/nodes/formula/weighted_sum.cpp"
#include <hwy/foreach_target.h>

#include "facetflow/nodes/numerics/simd-inl.h"

HWY_BEFORE_NAMESPACE();
namespace facetflow::internal::HWY_NAMESPACE {
#if HWY_TARGET == HWY_SCALAR
bool sum_weighted(const WeightedSum&, const NeighborLists&, std::size_t, bool, Buffer<float>&,
                  BlockSums&) {
  return false;
}
#else
namespace {

/// The lanes of a vector of floats take two of doubles.
using HalfTag = hn::Repartition<double, Tag>;
using HalfDoubles = hn::Vec<HalfTag>;
constexpr std::size_t half_lanes = lanes / 2;

/// A number or a vector in each lane.
struct alignas(sizeof(HalfDoubles)) Values {
  HalfDoubles x, y, z;
};

template <class T>
HWY_INLINE Values same_values(const T& value) {
  const auto set = [](auto number) HWY_ATTR {
    if constexpr (std::is_same_v<decltype(number), float>) {
      return hn::PromoteTo(HalfTag(), hn::Set(hn::Half<Tag>(), number));
    } else {
      return hn::Set(HalfTag(), number);
    }
  };
  if constexpr (std::is_arithmetic_v<T>) {
    return {set(value), set(0.0), set(0.0)};
  } else {
    return {set(value.x), set(value.y), set(value.z)};
  }
}

template <class T>
HWY_INLINE Values own_values(const T* first) {
  Values own = same_values(0.0);
  if constexpr (std::is_same_v<T, Point>) {
    hn::LoadInterleaved3(HalfTag(), &first->x, own.x, own.y, own.z);
  } else if constexpr (std::is_same_v<T, Vector>) {
    hn::Vec<hn::Half<Tag> > x, y, z;  // NOLINT(*-isolate-declaration)
    hn::LoadInterleaved3(hn::Half<Tag>(), &first->x, x, y, z);
    own = {hn::PromoteTo(HalfTag(), x), hn::PromoteTo(HalfTag(), y), hn::PromoteTo(HalfTag(), z)};
  } else {
    std::array<double, half_lanes> numbers;
    std::copy_n(first, half_lanes, numbers.begin());
    own.x = hn::LoadU(HalfTag(), numbers.data());
  }
  return own;
}

/// Sets the exponents of the lanes from `first` on, or adds to them.
template <class T>
void add_exponents(std::span<const T> field, double factor, std::span<const Index> samples,
                   std::size_t first, bool is_first, float* exponents) {
  const auto for_each = [&](const auto& exponent_of) HWY_ATTR {
    for (const Index sample : samples) {
      const Floats own = exponent_of(field[sample]);
      hn::Store(is_first ? own : hn::Add(own, hn::Load(Tag(), exponents)), Tag(), exponents);
      exponents += lanes;
    }
  };
  if constexpr (std::is_same_v<T, Vector>) {
    const Vectors own = load(field, first);
    const Floats scale = all(static_cast<float>(factor));
    for_each([&](const Vector& other)
                 HWY_ATTR { return hn::Mul(scale, squared_distance(own, all(other))); });
  } else {
    const Values lower = own_values(&field[first]);
    const Values upper = own_values(&field[first + half_lanes]);
    const auto half = [factor](const Values& own, const Values& other) HWY_ATTR {
      HalfDoubles sum = hn::Mul(hn::Sub(own.x, other.x), hn::Sub(own.x, other.x));
      if constexpr (std::is_same_v<T, Point>) {
        sum = hn::MulAdd(hn::Sub(own.y, other.y), hn::Sub(own.y, other.y), sum);
        sum = hn::MulAdd(hn::Sub(own.z, other.z), hn::Sub(own.z, other.z), sum);
      }
      return hn::DemoteTo(hn::Half<Tag>(), hn::Mul(sum, hn::Set(HalfTag(), factor)));
    };
    for_each([&](const T& value) HWY_ATTR {
      const Values other = same_values(value);
      return hn::Combine(Tag(), half(upper, other), half(lower, other));
    });
  }
}

struct alignas(sizeof(HalfDoubles)) HalfSums {
  Values weighted;
  HalfDoubles total;

  template <class T>
  HWY_INLINE void add(HalfDoubles weight, const Values& value) {
    total = hn::Add(total, weight);
    weighted.x = hn::MulAdd(weight, value.x, weighted.x);
    if constexpr (std::is_arithmetic_v<T>) return;
    weighted.y = hn::MulAdd(weight, value.y, weighted.y);
    weighted.z = hn::MulAdd(weight, value.z, weighted.z);
  }

  /// False unless all are finite.
  HWY_INLINE bool store(double scale, BlockSums& sums, std::size_t lane) const {
    const HalfTag tag;
    const HalfDoubles factor = hn::Set(tag, scale);
    hn::StoreU(hn::Mul(factor, weighted.x), tag, &sums[0][lane]);
    hn::StoreU(hn::Mul(factor, weighted.y), tag, &sums[1][lane]);
    hn::StoreU(hn::Mul(factor, weighted.z), tag, &sums[2][lane]);
    hn::StoreU(hn::Mul(factor, total), tag, &sums[3][lane]);
    const HalfDoubles any = hn::Add(hn::Add(weighted.x, weighted.y), hn::Add(weighted.z, total));
    return hn::AllTrue(tag, hn::Le(hn::Abs(any), hn::Set(tag, std::numeric_limits<double>::max())));
  }
};

/// `exponents` and `masses` may be null.
template <class T>
bool add_neighbors(std::span<const T> values, const double* masses, double scale,
                   const float* exponents, const NeighborLists::Row row, std::size_t first,
                   bool with_itself, BlockSums& sums) {
  const HalfTag tag;
  HalfSums lower{same_values(0.0), hn::Zero(tag)};
  HalfSums upper = lower;
  if (with_itself) {
    const auto own_mass = [&](std::size_t i) HWY_ATTR {
      return masses != nullptr ? hn::LoadU(tag, masses + i) : hn::Set(tag, 1);
    };
    lower.add<T>(own_mass(first), own_values(&values[first]));
    upper.add<T>(own_mass(first + half_lanes), own_values(&values[first + half_lanes]));
  }
  // power_of_two stops falling at 2^-60, and takes a NaN for that. So this watches the exponents.
  Floats any_exponent = all(0);
  Floats largest = all(0);
  for (std::size_t i = 0; i < row.samples.size(); ++i) {
    Floats kernel = all(1);
    if (exponents != nullptr) {
      const Floats exponent = hn::Load(Tag(), exponents + i * lanes);
      any_exponent = hn::Add(any_exponent, exponent);
      kernel = hn::IfThenZeroElse(hn::Lt(exponent, all(-60)), power_of_two(exponent));
    }
    kernel = hn::IfThenElseZero(lanes_of(row.masks[i], first % block_size), kernel);
    largest = hn::Max(largest, kernel);
    const HalfDoubles mass = hn::Set(tag, masses != nullptr ? masses[row.samples[i]] : 1);
    const Values value = same_values(values[row.samples[i]]);
    lower.add<T>(hn::Mul(mass, hn::PromoteTo(tag, hn::LowerHalf(kernel))), value);
    upper.add<T>(hn::Mul(mass, hn::PromoteTo(tag, hn::UpperHalf(hn::Half<Tag>(), kernel))), value);
  }
  const bool has_own_weight =
      with_itself &&
      (masses == nullptr || std::count(masses + first, masses + first + lanes, 0.0) == 0);
  return hn::AllTrue(Tag(), hn::Eq(any_exponent, any_exponent)) &&
         (has_own_weight || hn::AllTrue(Tag(), hn::Gt(largest, all(0x1p-30F)))) &&
         lower.store(scale, sums, first % block_size) &&
         upper.store(scale, sums, first % block_size + half_lanes);
}

}  // namespace

bool sum_weighted(const WeightedSum& sum, const NeighborLists& lists, std::size_t block,
                  bool with_itself, Buffer<float>& scratch, BlockSums& sums) {
  bool is_sound = (block + 1) * block_size <= lists.sample_count();
  const NeighborLists::Row row = lists.row(block);
  scratch.resize((row.samples.size() + 1) * lanes);
  void* start = scratch.data();
  std::size_t room = scratch.size() * sizeof(float);
  auto* exponents = static_cast<float*>(std::align(sizeof(Floats), 1, start, room));
  const double* masses = sum.mass != nullptr ? sum.mass->numbers().data() : nullptr;
  for (std::size_t first = block * block_size; is_sound && first < (block + 1) * block_size;
       first += lanes) {
    for (const WeightedSum::Gaussian& gaussian : sum.gaussians) {
      gaussian.field->visit([&](auto field) HWY_ATTR {
        add_exponents(field, gaussian.factor, row.samples, first, &gaussian == sum.gaussians.data(),
                      exponents);
      });
    }
    sum.value->visit([&](auto values) HWY_ATTR {
      is_sound =
          add_neighbors(values, masses, sum.scale, sum.gaussians.empty() ? nullptr : exponents, row,
                        first, with_itself, sums);
    });
  }
  return is_sound;
}
#endif

}  // namespace facetflow::internal::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace facetflow::internal {

FACETFLOW_DISPATCH(sum_weighted);

bool sum_block(const WeightedSum& sum, const NeighborLists& lists, std::size_t block,
               bool with_itself, Buffer<float>& scratch, BlockSums& sums) {
  return sum_weighted(sum, lists, block, with_itself, scratch, sums);
}

}  // namespace facetflow::internal
#endif
