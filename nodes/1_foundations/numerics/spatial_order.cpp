#include "facetflow/nodes/numerics/spatial_order.h"

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <limits>
#include <random>

#include "facetflow/nodes/numerics/tabulate.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "facetflow/nodes/numerics/spatial_order.cpp"
#include <hwy/foreach_target.h>

#include "facetflow/nodes/numerics/simd-inl.h"

// The tree only compares and moves numbers, and its splits are stable. So the order is the same on
// every target. tests/nodes/numerics/spatial_order_test.cpp has the plain version.
HWY_BEFORE_NAMESPACE();
namespace facetflow::internal::HWY_NAMESPACE {
namespace {

/// Fills the last block, and so stays to the right of every split.
constexpr float beyond_all = std::numeric_limits<float>::infinity();

/// Whole blocks of items, with an array for each of their parts.
struct Placed {
  std::array<float*, 4> parts;  ///< The coordinates, and the bits of the indices.
  std::array<float*, 4> spares;
  std::size_t count;

  [[nodiscard]] Placed after(std::size_t skipped) const {
    Placed rest{parts, spares, count - skipped};
    for (float*& part : rest.parts) part += skipped;
    for (float*& spare : rest.spares) spare += skipped;
    return rest;
  }
};

float extent_of(const float* keys, std::size_t count) {
  Floats low = all(beyond_all);
  Floats high = all(-beyond_all);
  for (std::size_t i = 0; i < count; i += lanes) {
    const Floats key = hn::LoadU(Tag(), keys + i);
    low = hn::Min(low, key);
    high = hn::Max(high, hn::IfThenElse(hn::Lt(key, all(beyond_all)), key, all(-beyond_all)));
  }
  return hn::GetLane(hn::MaxOfLanes(Tag(), high)) - hn::GetLane(hn::MinOfLanes(Tag(), low));
}

/// Stores the chosen lanes, then others up to a whole vector. Returns how many were chosen.
HWY_INLINE std::size_t store_chosen(Floats values, hn::Mask<Tag> chosen, void* place) {
  // On AMD's processors, CompressStore is many times slower than these two steps.
  const Floats packed = hn::Compress(values, chosen);
  std::memcpy(place, &packed, lanes * sizeof(float));
  return hn::CountTrue(Tag(), chosen);
}

/// Of some keys that `random` picks, the one whose place among them is most like `rank`.
float guess_key(const float* keys, std::size_t count, std::size_t rank, std::minstd_rand& random) {
  std::array<float, block_size> sample;
  const std::size_t stride = count / block_size;
  const float* first = keys + random() * stride / (std::minstd_rand::max() + 1);
  for (std::size_t i = 0; i < block_size; ++i) sample[i] = first[i * stride];
  const std::size_t wanted = rank * block_size / count;
  float best = -beyond_all;
  for (const float key : sample) {
    std::size_t below = 0;
    for (std::size_t i = 0; i < block_size; i += lanes)
      below += hn::CountTrue(Tag(), hn::Lt(hn::LoadU(Tag(), &sample[i]), all(key)));
    best = std::max(best, std::array{key, -beyond_all}[below > wanted ? 1 : 0]);
  }
  return best;
}

/// The key that sorting would put at `rank`, and how many of its equals would come before it.
std::pair<float, std::size_t> key_at_rank(const float* keys, std::size_t count, std::size_t rank,
                                          float* spare) {
  std::minstd_rand random;  // NOLINT(cert-msc*): pivots decide the time, but not the result.
  for (std::size_t tried = 0;;) {
    // Of a few keys, it is quicker to try each than to narrow them down.
    const bool few = count <= 2 * block_size;
    const float pivot = few ? keys[tried++] : guess_key(keys, count, rank, random);
    std::size_t below = 0;
    std::size_t above = 0;
    for (std::size_t i = 0; i < count; i += lanes) {
      const Floats key = hn::LoadU(Tag(), keys + i);
      below += hn::CountTrue(Tag(), hn::Lt(key, all(pivot)));
      above += hn::CountTrue(Tag(), hn::Gt(key, all(pivot)));
    }
    if (rank - below < count - above - below) return {pivot, rank - below};
    if (few) continue;
    std::size_t kept = 0;
    for (std::size_t i = 0; i < count; i += lanes) {
      const Floats key = hn::LoadU(Tag(), keys + i);
      const auto side = rank < below ? hn::Lt(key, all(pivot)) : hn::Gt(key, all(pivot));
      kept += store_chosen(key, side, spare + kept);
    }
    // No comparison counts the NaNs that fill the last vector.
    float* last = spare + kept / lanes * lanes;
    hn::StoreU(hn::IfThenElse(hn::FirstN(Tag(), kept % lanes), hn::LoadU(Tag(), last), all(NAN)),
               Tag(), last);
    if (rank >= below) rank -= count - above;
    keys = spare;
    count = kept;
  }
}

/// Where the chosen lanes are, as a table that brings them to the front.
HWY_INLINE auto chosen_first(hn::Mask<Tag> chosen) {
  const hn::RebindToUnsigned<Tag> numbers;
  return hn::IndicesFromVec(Tag(),
                            hn::Compress(hn::Iota(numbers, 0), hn::RebindMask(numbers, chosen)));
}

/// Moves the items whose keys are below `bound` to the front. They must be whole blocks.
void partition(const Placed& items, const float* keys, float bound) {
  const auto [parts, spares, count] = items;
  std::size_t left = 0;
  for (std::size_t i = 0; i < count; i += lanes) {
    const auto goes_left = hn::Lt(hn::LoadU(Tag(), keys + i), all(bound));
    const auto to_left = chosen_first(goes_left);
    const auto to_right = chosen_first(hn::Not(goes_left));
#pragma GCC unroll 4
    for (std::size_t k = 0; k < parts.size(); ++k) {
      const Floats some = hn::LoadU(Tag(), parts[k] + i);
      hn::StoreU(hn::TableLookupLanes(some, to_right), Tag(), spares[k] + (i - left));
      hn::StoreU(hn::TableLookupLanes(some, to_left), Tag(), parts[k] + left);
    }
    left += hn::CountTrue(Tag(), goes_left);
  }
  for (std::size_t k = 0; k < parts.size(); ++k) {
    for (std::size_t i = left; i < count; i += lanes)
      hn::StoreU(hn::LoadU(Tag(), spares[k] + (i - left)), Tag(), parts[k] + i);
  }
}

void split(const Placed& items) {
  const auto& [parts, spares, count] = items;
  if (count <= block_size) return;
  const std::size_t middle = middle_block(0, count / block_size) * block_size;
  const std::array extents{extent_of(parts[0], count), extent_of(parts[1], count),
                           extent_of(parts[2], count)};
  float* keys = *(parts.begin() + (std::ranges::max_element(extents) - extents.begin()));
  auto [bound, ties] = key_at_rank(keys, count, middle, spares[0]);
  // Keys at the bound that belong on the left move there, by the least step.
  for (float* key = keys; ties > 0; ++key) {
    if (*key != bound) continue;
    *key = std::min(std::nextafter(bound, -beyond_all), bound - std::numeric_limits<float>::min());
    --ties;
  }
  partition(items, keys, bound);

  const std::array halves{Placed{parts, spares, middle}, items.after(middle)};
  if (count > 4 * default_grain) {
    parallel_for(2, [&](std::size_t half) { split(halves[half]); }, 1);
  } else {
    for (const Placed& half : halves) split(half);
  }
}

}  // namespace

Buffer<Index> order_by_tree(std::size_t count, const std::function<Point(std::size_t)>& position) {
  const auto narrow = [](double value) {
    constexpr double limit = std::numeric_limits<float>::max() / 4;
    return static_cast<float>(value < limit ? std::max(value, -limit) : limit);
  };
  const std::size_t padded = (count + block_size - 1) / block_size * block_size;
  Buffer<float> x(padded);
  Buffer<float> y(padded);
  Buffer<float> z(padded);
  Buffer<float> order(padded);
  Buffer<float> spare(4 * padded);
  parallel_for(padded, [&](std::size_t i) {
    order[i] = std::bit_cast<float>(static_cast<Index>(i));
    if (i >= count) {
      x[i] = y[i] = z[i] = beyond_all;
      return;
    }
    const Point point = position(i);
    x[i] = narrow(point.x);
    y[i] = narrow(point.y);
    z[i] = narrow(point.z);
  });
  float* spares = spare.data();
  split({{x.data(), y.data(), z.data(), order.data()},
         {spares, spares + padded, spares + 2 * padded, spares + 3 * padded},
         padded});
  return tabulate(count, [&](std::size_t i) { return std::bit_cast<Index>(order[i]); });
}

}  // namespace facetflow::internal::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace facetflow::internal {

FACETFLOW_DISPATCH(order_by_tree);

Buffer<Index> spatial_order(std::size_t count, const std::function<Point(std::size_t)>& position) {
  return order_by_tree(count, position);
}

}  // namespace facetflow::internal
#endif
