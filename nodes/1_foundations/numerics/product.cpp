#include "facetflow/nodes/numerics/product.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "facetflow/nodes/numerics/product.cpp"
#include <hwy/foreach_target.h>

#include "facetflow/nodes/numerics/simd-inl.h"

HWY_BEFORE_NAMESPACE();
namespace facetflow::internal::HWY_NAMESPACE {
namespace {

/// Four rows by `Width` vectors of the result, summed in registers. Inlined, its loop would share
/// the registers with the callers' loops, and keep its pointers on the stack.
template <std::size_t Width, bool Skips>
HWY_NOINLINE void add_panel(float* result, const Factors& left, const float* right,
                            const float* starts, const ProductShape& shape) {
  const std::size_t stride = shape.stride;
  Floats sums[4 * Width];  // NOLINT(*-c-arrays): std::array would drop the vectors' attributes.
#pragma GCC unroll 16
  for (std::size_t i = 0; i < 4 * Width; ++i) {
    sums[i] = starts != nullptr ? all(starts[i / Width])
                                : hn::LoadU(Tag(), result + i / Width * stride + i % Width * lanes);
  }
  for (std::size_t term = 0; term < shape.depth; ++term) {
    const std::size_t k = Skips ? shape.used[term] : term;
    const float* factors = left.numbers + k * left.column_step;
    const float* row = right + k * stride;
#pragma GCC unroll 16
    for (std::size_t i = 0; i < 4 * Width; ++i) {
      sums[i] = hn::MulAdd(all(factors[i / Width * left.row_step]),
                           hn::LoadU(Tag(), row + i % Width * lanes), sums[i]);
    }
  }
#pragma GCC unroll 16
  for (std::size_t i = 0; i < 4 * Width; ++i) {
    hn::StoreU(sums[i], Tag(), result + i / Width * stride + i % Width * lanes);
  }
}

/// Takes the columns from `first` on in panels of `Width`, and what is left in narrower ones.
template <std::size_t Width>
void add_panels(float* result, const Factors& left, const float* right, const ProductShape& shape,
                std::size_t first) {
  const auto add = shape.used != nullptr ? add_panel<Width, true> : add_panel<Width, false>;
  for (; first + Width * lanes <= shape.columns; first += Width * lanes) {
    for (std::size_t row = 0; row < shape.rows; row += 4) {
      add(result + row * shape.stride + first,
          {left.numbers + row * left.row_step, left.row_step, left.column_step}, right + first,
          shape.starts != nullptr ? shape.starts + row : nullptr, shape);
    }
  }
  if constexpr (Width > 1) add_panels<Width - 1>(result, left, right, shape, first);
}

}  // namespace

void multiply_and_add(float* result, const Factors& left, const float* right,
                      const ProductShape& shape) {
  constexpr std::size_t widest = lanes == 16 ? 4 : 2;  // Only AVX-512 has 32 registers.
  add_panels<widest>(result, left, right, shape, 0);
}

}  // namespace facetflow::internal::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace facetflow::internal {

FACETFLOW_DISPATCH(multiply_and_add);

void add_product(float* result, const Factors& left, const float* right,
                 const ProductShape& shape) {
  multiply_and_add(result, left, right, shape);
}

}  // namespace facetflow::internal
#endif
