#include "facetflow/nodes/denoise/learned/evidence.h"
#include "facetflow/nodes/numerics/gaussian.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "facetflow/nodes/denoise/learned/diffusion.cpp"
#include <hwy/foreach_target.h>

#include "facetflow/nodes/numerics/simd-inl.h"

HWY_BEFORE_NAMESPACE();
namespace facetflow::internal::HWY_NAMESPACE {
namespace {

/// A weighted sum of records.
struct RecordSum {
  HWY_INLINE RecordSum(std::span<const Float4> records, std::size_t first, Floats weight)
      : vector(all(Vector{})) {
    add_scaled(vector, weight, load(records, first, fourth));
    fourth = hn::Mul(weight, fourth);
  }

  HWY_INLINE void add(Floats weight, const Float4& record) {
    add_scaled(vector, weight, all(record));
    fourth = hn::MulAdd(weight, all_fourth(record), fourth);
  }

  HWY_INLINE void store_scaled(Floats scale, std::span<Float4> records, std::size_t first) const {
    std::array<Float4, lanes> spare;
    const bool whole = first + lanes <= records.size();
    hn::StoreInterleaved4(hn::Mul(scale, vector.x), hn::Mul(scale, vector.y),
                          hn::Mul(scale, vector.z), hn::Mul(scale, fourth), Tag(),
                          reinterpret_cast<float*>(whole ? &records[first] : spare.data()));
    if (!whole) std::copy_n(spare.begin(), records.size() - first, &records[first]);
  }

  Vectors vector;
  Floats fourth;
};

}  // namespace

Signals diffuse_once(const Signals& signals, const Evidence& evidence, double sigma_r) {
  const std::size_t count = evidence.guides.size();
  const float range = gaussian_exponent(sigma_r);
  Signals result{Buffer<Float4>(count), Buffer<Float4>(count)};
  const auto diffuse_lanes = [&](std::size_t part) HWY_ATTR {
    const std::size_t first = part * lanes;
    Floats total;
    const Vectors guide = load(evidence.guides, first, total);
    load(evidence.centroids, first, total);
    total = hn::Max(total, all(1e-15F));
    RecordSum present(signals.present, first, total);
    RecordSum noisy(signals.noisy, first, total);
    const Float4* guides = evidence.guides.data();
    const auto exponent_of = [&](Index other) HWY_ATTR {
      return hn::Max(hn::Mul(all(range), squared_distance(guide, all(guides[other]))), all(-30));
    };
    for_each_weight(evidence.lists->row(first / block_size), first, exponent_of,
                    [&](Index other, Floats likeness) HWY_ATTR {
                      const Floats weight =
                          hn::Mul(likeness, all_fourth(evidence.centroids[other]));
                      present.add(weight, signals.present[other]);
                      noisy.add(weight, signals.noisy[other]);
                      total = hn::Add(total, weight);
                    });
    present.store_scaled(hn::Div(all(1), total), result.present, first);
    noisy.store_scaled(hn::Div(all(1), total), result.noisy, first);
  };
  for_each_index((count + lanes - 1) / lanes, diffuse_lanes, 512 / lanes);
  return result;
}

}  // namespace facetflow::internal::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace facetflow::internal {

FACETFLOW_DISPATCH(diffuse_once);

Signals diffuse(const Signals& signals, const Evidence& evidence, double sigma_r) {
  return diffuse_once(signals, evidence, sigma_r);
}

}  // namespace facetflow::internal
#endif
