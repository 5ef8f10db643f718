#include "facetflow/nodes/denoise/learned/evidence.h"
#include "facetflow/nodes/numerics/gaussian.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "facetflow/nodes/denoise/learned/soft_guides.cpp"
#include <hwy/foreach_target.h>

#include "facetflow/nodes/numerics/simd-inl.h"

HWY_BEFORE_NAMESPACE();
namespace facetflow::internal::HWY_NAMESPACE {

Buffer<Vector> soften_normals(std::span<const Vector> normals, const Evidence& evidence,
                              double sigma_r) {
  const float range = gaussian_exponent(sigma_r);
  Buffer<Vector> result(normals.size());
  const auto soften_lanes = [&](std::size_t part) HWY_ATTR {
    const std::size_t first = part * lanes;
    Floats area;
    const Vectors guide = load(evidence.guides, first, area);
    Vectors sum = scaled(area, load(normals, first));
    const Float4* guides = evidence.guides.data();
    const auto exponent_of = [&](Index other) HWY_ATTR {
      return hn::Max(hn::Mul(all(range), squared_distance(guide, all(guides[other]))), all(-30));
    };
    for_each_weight(evidence.lists->row(first / block_size), first, exponent_of,
                    [&](Index other, Floats likeness) HWY_ATTR {
                      add_scaled(sum, hn::Mul(likeness, all_fourth(guides[other])),
                                 all(normals[other]));
                    });
    store(normalized(sum, guide), result, first);
  };
  for_each_index((normals.size() + lanes - 1) / lanes, soften_lanes, 512 / lanes);
  return result;
}

}  // namespace facetflow::internal::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace facetflow::internal {

FACETFLOW_DISPATCH(soften_normals);

Buffer<Vector> softened_normals(std::span<const Vector> normals, const Evidence& evidence,
                                double sigma_r) {
  return soften_normals(normals, evidence, sigma_r);
}

}  // namespace facetflow::internal
#endif
