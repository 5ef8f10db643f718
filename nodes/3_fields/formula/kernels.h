#pragma once

#include "facetflow/nodes/formula/formula.h"

namespace facetflow::internal {

/// The arithmetic of formulas, on whole registers. Switches are 0 or 1. A result is missing if an
/// operand that it needs is, but no comparison holds then.
struct FormulaKernels {
  FormulaKernel add, subtract, multiply, divide, copy, negate;
  FormulaKernel less, less_or_equal, greater, greater_or_equal, equal, unequal, either, opposite;
  FormulaKernel abs, sign, floor, ceil, round, fract, mod, min, max, clamp, step, smoothstep;
  FormulaKernel sqrt, exp, log, pow, sin, cos, tan, asin, acos, atan, atan2, radians, degrees;
  FormulaKernel
      mix;  ///< Exact at both ends and between equals, so a mask keeps points bit for bit.
  FormulaKernel select;  ///< The second operand where the first holds, and otherwise the third.
  FormulaKernel sum_of_three;
  FormulaKernel any_is_missing;  ///< Or infinite, which it would be as a result.
  FormulaKernel divide_unless_by_zero;
  FormulaKernel two_to_the_sum;  ///< Of two operands, to eleven digits. It serves Gaussians.
};

/// Those for the running processor.
FormulaKernels formula_kernels();

}  // namespace facetflow::internal
