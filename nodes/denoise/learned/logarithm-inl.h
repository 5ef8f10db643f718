// Like simd-inl.h, this is compiled once for each SIMD target.
#if defined(FACETFLOW_LOGARITHM_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef FACETFLOW_LOGARITHM_INL_H
#undef FACETFLOW_LOGARITHM_INL_H
#else
#define FACETFLOW_LOGARITHM_INL_H
#endif

#include <hwy/contrib/math/math-inl.h>

#include "facetflow/nodes/denoise/learned/network.h"
#include "facetflow/nodes/numerics/simd-inl.h"

HWY_BEFORE_NAMESPACE();
namespace facetflow::internal::HWY_NAMESPACE {

/// A magnitude as a network sees it: see LogScale.
HWY_INLINE Floats on_log_scale(Floats magnitude) {
  const Floats bounded = hn::Min(hn::Add(hn::Abs(magnitude), all(LogScale::floor)), all(1e3F));
  return hn::MulAdd(all(LogScale::slope), hn::Log(Tag(), bounded), all(LogScale::offset));
}

}  // namespace facetflow::internal::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
