// Like simd-inl.h, this is compiled once for each SIMD target.
#if defined(FACETFLOW_COLUMNS_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef FACETFLOW_COLUMNS_INL_H
#undef FACETFLOW_COLUMNS_INL_H
#else
#define FACETFLOW_COLUMNS_INL_H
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

HWY_INLINE Floats inner_product(const Vectors& a, const Vectors& b) {
  return hn::MulAdd(a.x, b.x, hn::MulAdd(a.y, b.y, hn::Mul(a.z, b.z)));
}

/// Writes the features of one vector's worth of a tile's faces, row after row.
class Columns {
 public:
  Columns(TileFeatures& features, std::size_t first_column, FeatureRows first_rows)
      : features_(&features), first_(first_column), next_(first_rows) {}

  HWY_INLINE void add(const Vectors& v) {
    float* row = features_->vectors[next_.vector++] + first_;
    hn::Store(v.x, Tag(), row);
    hn::Store(v.y, Tag(), row + tile_size);
    hn::Store(v.z, Tag(), row + 2 * tile_size);
  }
  HWY_INLINE void add(Floats scalar) {
    hn::Store(scalar, Tag(), features_->scalars[next_.scalar++] + first_);
  }
  HWY_NOINLINE void add_magnitude(Floats magnitude) { add(on_log_scale(magnitude)); }
  HWY_INLINE void add_height(Floats height) {
    hn::Store(height, Tag(), features_->heights[next_.height++] + first_);
  }

 private:
  TileFeatures* features_;
  std::size_t first_;
  FeatureRows next_;
};

}  // namespace facetflow::internal::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
