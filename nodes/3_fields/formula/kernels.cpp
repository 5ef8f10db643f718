#include "facetflow/nodes/formula/kernels.h"

#include <cmath>
#include <limits>
#include <numbers>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "facetflow/nodes/formula/kernels.cpp"
#include <hwy/foreach_target.h>

// These must follow that.
#include <hwy/contrib/math/math-inl.h>

#include "facetflow/nodes/numerics/simd-inl.h"

HWY_BEFORE_NAMESPACE();
namespace facetflow::internal::HWY_NAMESPACE {
namespace {

using Wide = hn::ScalableTag<double>;
using Doubles = hn::Vec<Wide>;
using Which = hn::Mask<Wide>;
constexpr std::size_t width = hn::MaxLanes(Wide());

HWY_INLINE Doubles each(double value) {
  return hn::Set(Wide(), value);
}

HWY_INLINE Doubles as_number(Which holds) {
  return hn::IfThenElseZero(holds, each(1));
}

HWY_INLINE Which is_present(Doubles a) {
  return hn::Eq(a, a);
}

/// `result`, but missing where `witness` is.
HWY_INLINE Doubles unless_missing(Doubles witness, Doubles result) {
  return hn::IfThenElse(is_present(witness), result, witness);
}

HWY_INLINE Doubles lesser(Doubles a, Doubles b) {
  return unless_missing(b, hn::IfThenElse(hn::Lt(b, a), b, a));
}

HWY_INLINE Doubles greater(Doubles a, Doubles b) {
  return unless_missing(b, hn::IfThenElse(hn::Gt(b, a), b, a));
}

/// It has the sign of `b`, even where the quotient was rounded up to a whole number.
HWY_INLINE Doubles remainder_of(Doubles a, Doubles b) {
  const Doubles rest = hn::NegMulAdd(b, hn::Floor(hn::Div(a, b)), a);
  return hn::IfThenZeroElse(hn::Lt(hn::Mul(rest, b), each(0)), rest);
}

HWY_INLINE Which is_finite_lane(Doubles a) {
  return hn::Le(hn::Abs(a), each(std::numeric_limits<double>::max()));
}

HWY_INLINE Doubles eased(Doubles share) {
  const Doubles t = lesser(greater(share, each(0)), each(1));
  return hn::Mul(hn::Mul(t, t), hn::NegMulAdd(each(2), t, each(3)));
}

HWY_INLINE Doubles mixed(Doubles a, Doubles b, Doubles share) {
  const Doubles between = hn::MulAdd(share, hn::Sub(b, a), a);
  return hn::IfThenElse(hn::Eq(share, each(1)), b,
                        hn::IfThenElse(hn::Eq(share, each(0)), a, between));
}

/// `result`, with the standard library's in the lanes where that is not `valid`.
Doubles completed(Doubles result, Which valid, Doubles a, Doubles b,
                  double (*exact)(double, double)) {
  if (hn::AllTrue(Wide(), valid)) return result;
  std::array<double, width> firsts{};
  std::array<double, width> seconds{};
  hn::StoreU(a, Wide(), firsts.data());
  hn::StoreU(b, Wide(), seconds.data());
  for (std::size_t i = 0; i < width; ++i) firsts[i] = exact(firsts[i], seconds[i]);
  return hn::IfThenElse(valid, result, hn::LoadU(Wide(), firsts.data()));
}

/// `fast` from `low` to `high`, which is where Highway's functions hold.
HWY_INLINE Doubles within(double low, double high, Doubles a,
                          Doubles (*fast)(Wide, hn::VecArg<Doubles>),
                          double (*exact)(double, double)) {
  const Which valid = hn::And(hn::Ge(a, each(low)), hn::Le(a, each(high)));
  return completed(fast(Wide(), hn::IfThenElse(valid, a, each(1))), valid, a, a, exact);
}

HWY_INLINE Doubles power(Doubles base, Doubles exponent) {
  Doubles result = base;
  Which valid = hn::Eq(exponent, each(1));
  Doubles product = base;
  for (const double small : {2, 3, 4}) {
    product = hn::Mul(product, base);
    result = hn::IfThenElse(hn::Eq(exponent, each(small)), product, result);
    valid = hn::Or(valid, hn::Eq(exponent, each(small)));
  }
  return completed(result, valid, base, exponent,
                   [](double a, double b) { return std::isnan(a + b) ? a + b : std::pow(a, b); });
}

template <class F>
void run_kernel(const double* a, const double* b, const double* c, double* result,
                std::size_t count) {
  for (std::size_t i = 0; i < count; i += width) {
    const Doubles value =
        F()(hn::LoadU(Wide(), a + i), hn::LoadU(Wide(), b + i), hn::LoadU(Wide(), c + i));
    hn::StoreU(value, Wide(), result + i);
  }
}

template <class F>
void run_by_lane(const double* a, const double* b, const double* /*c*/, double* result,
                 std::size_t count) {
  for (std::size_t i = 0; i < count; ++i) result[i] = F()(a[i], b[i]);
}

/// 2^x to a relative error of 1e-11.
HWY_INLINE Doubles two_to_the(Doubles x) {
  // Taylor's series, for a rest from -1/2 to 1/2.
  const auto power_of = [](Doubles rest) HWY_ATTR {
    static constexpr auto terms = [] {
      std::array<double, 10> all{1};
      for (std::size_t k = 1; k < all.size(); ++k)
        all[k] = all[k - 1] * std::numbers::ln2 / static_cast<double>(k);
      return all;
    }();
    Doubles sum = each(terms.back());
#pragma GCC unroll 9
    for (std::size_t k = terms.size() - 1; k > 0; --k)
      sum = hn::MulAdd(sum, rest, each(terms[k - 1]));
    return sum;
  };
  // What is tiny becomes zero, since products with it would be slow subnormal numbers.
#if HWY_ARCH_X86 && HWY_TARGET <= HWY_AVX3
  // AVX-512 can round and scale in one instruction each, which Highway 1.0 does not offer.
  const Doubles rest{_mm512_maskz_reduce_pd(0xFF, x.raw, _MM_FROUND_NO_EXC)};
  return Doubles{_mm512_maskz_scalef_pd(_mm512_cmp_pd_mask(x.raw, each(-900).raw, _CMP_NLT_UQ),
                                        power_of(rest).raw, hn::Sub(x, rest).raw)};
#else
  // Adding this rounds to a whole number, and leaves it in the low bits.
  const Doubles rounded = hn::Add(x, each(0x1.8p52));
  const hn::RebindToSigned<Wide> whole;
  const auto scale =
      hn::Add(hn::ShiftLeft<52>(hn::BitCast(whole, rounded)), hn::BitCast(whole, each(1)));
  const Doubles power =
      hn::Mul(power_of(hn::Sub(x, hn::Sub(rounded, each(0x1.8p52)))), hn::BitCast(Wide(), scale));
  return hn::IfThenZeroElse(hn::Lt(x, each(-900)),
                            hn::IfThenElse(hn::Gt(x, each(1023)), each(INFINITY), power));
#endif
}

template <class F>
FormulaKernel kernel_of(F /*function*/) {
  return run_kernel<F>;
}

template <class F>
FormulaKernel by_lane(F /*function*/) {
  return run_by_lane<F>;
}

}  // namespace

// A kernel of the operands a, b and c; and a function of the numbers x and y.
#define FACETFLOW_KERNEL(...)                                                                      \
  kernel_of([]([[maybe_unused]] Doubles a, [[maybe_unused]] Doubles b, [[maybe_unused]] Doubles c) \
                HWY_ATTR { return __VA_ARGS__; })
#define FACETFLOW_EXACT(...) [](double x, [[maybe_unused]] double y) { return __VA_ARGS__; }

FormulaKernels make_formula_kernels() {
  using Limits = std::numeric_limits<double>;
  using std::numbers::pi;
  return {
      .add = FACETFLOW_KERNEL(hn::Add(a, b)),
      .subtract = FACETFLOW_KERNEL(hn::Sub(a, b)),
      .multiply = FACETFLOW_KERNEL(hn::Mul(a, b)),
      .divide = FACETFLOW_KERNEL(hn::Div(a, b)),
      .copy = FACETFLOW_KERNEL(a),
      .negate = FACETFLOW_KERNEL(hn::Neg(a)),
      .less = FACETFLOW_KERNEL(as_number(hn::Lt(a, b))),
      .less_or_equal = FACETFLOW_KERNEL(as_number(hn::Le(a, b))),
      .greater = FACETFLOW_KERNEL(as_number(hn::Gt(a, b))),
      .greater_or_equal = FACETFLOW_KERNEL(as_number(hn::Ge(a, b))),
      .equal = FACETFLOW_KERNEL(as_number(hn::Eq(a, b))),
      .unequal = FACETFLOW_KERNEL(as_number(hn::Or(hn::Lt(a, b), hn::Gt(a, b)))),
      .either = FACETFLOW_KERNEL(hn::Max(a, b)),
      .opposite = FACETFLOW_KERNEL(hn::Sub(each(1), a)),
      .abs = FACETFLOW_KERNEL(hn::Abs(a)),
      .sign = FACETFLOW_KERNEL(
          unless_missing(a, hn::Sub(as_number(hn::Gt(a, each(0))), as_number(hn::Lt(a, each(0)))))),
      .floor = FACETFLOW_KERNEL(hn::Floor(a)),
      .ceil = FACETFLOW_KERNEL(hn::Ceil(a)),
      .round = by_lane(FACETFLOW_EXACT(std::round(x))),
      .fract = FACETFLOW_KERNEL(hn::Sub(a, hn::Floor(a))),
      .mod = FACETFLOW_KERNEL(remainder_of(a, b)),
      .min = FACETFLOW_KERNEL(lesser(a, b)),
      .max = FACETFLOW_KERNEL(greater(a, b)),
      .clamp = FACETFLOW_KERNEL(lesser(greater(a, b), c)),
      .step = FACETFLOW_KERNEL(unless_missing(hn::Add(a, b), as_number(hn::Ge(b, a)))),
      .smoothstep = FACETFLOW_KERNEL(eased(hn::Div(hn::Sub(c, a), hn::Sub(b, a)))),
      .sqrt = FACETFLOW_KERNEL(hn::Sqrt(a)),
      .exp = FACETFLOW_KERNEL(within(-700, 700, a, hn::CallExp, FACETFLOW_EXACT(std::exp(x)))),
      .log = FACETFLOW_KERNEL(
          within(Limits::min(), Limits::max(), a, hn::CallLog, FACETFLOW_EXACT(std::log(x)))),
      .pow = FACETFLOW_KERNEL(power(a, b)),
      .sin = FACETFLOW_KERNEL(within(-3e4, 3e4, a, hn::CallSin, FACETFLOW_EXACT(std::sin(x)))),
      .cos = FACETFLOW_KERNEL(within(-3e4, 3e4, a, hn::CallCos, FACETFLOW_EXACT(std::cos(x)))),
      .tan = by_lane(FACETFLOW_EXACT(std::tan(x))),
      .asin = FACETFLOW_KERNEL(within(-1, 1, a, hn::CallAsin, FACETFLOW_EXACT(std::asin(x)))),
      .acos = FACETFLOW_KERNEL(within(-1, 1, a, hn::CallAcos, FACETFLOW_EXACT(std::acos(x)))),
      .atan =
          FACETFLOW_KERNEL(within(-1e300, 1e300, a, hn::CallAtan, FACETFLOW_EXACT(std::atan(x)))),
      .atan2 = by_lane(FACETFLOW_EXACT(std::atan2(x, y))),
      .radians = FACETFLOW_KERNEL(hn::Mul(a, each(pi / 180))),
      .degrees = FACETFLOW_KERNEL(hn::Mul(a, each(180 / pi))),
      .mix = FACETFLOW_KERNEL(mixed(a, b, c)),
      .select = FACETFLOW_KERNEL(hn::IfThenElse(hn::Eq(a, each(0)), c, b)),
      .sum_of_three = FACETFLOW_KERNEL(hn::Add(hn::Add(a, b), c)),
      .any_is_missing = FACETFLOW_KERNEL(as_number(
          hn::Not(hn::And(is_finite_lane(a), hn::And(is_finite_lane(b), is_finite_lane(c)))))),
      .divide_unless_by_zero =
          FACETFLOW_KERNEL(hn::Div(a, hn::IfThenElse(hn::Eq(b, each(0)), each(1), b))),
      .two_to_the_sum = FACETFLOW_KERNEL(two_to_the(hn::Add(a, b))),
  };
}

#undef FACETFLOW_KERNEL
#undef FACETFLOW_EXACT

}  // namespace facetflow::internal::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace facetflow::internal {

FACETFLOW_DISPATCH(make_formula_kernels);

FormulaKernels formula_kernels() {
  return make_formula_kernels();
}

}  // namespace facetflow::internal
#endif
