#pragma once

#include <optional>
#include <span>

#include "facetflow/nodes/scales/scale_stack.h"

namespace facetflow::internal {

/// @throws Error unless there is one weight for each scale.
void check_weights(const ScaleStack& stack, std::span<const double> alpha);

/// The original with its textures and vertex colours recombined; nothing if they do not change.
std::optional<Mesh> recombine_colors(const ScaleStack& stack, std::span<const double> alpha);

/// What the weights add to the original: Σ (α_k − 1) (x_k − x_{k−1}), where `value(k)` is x on
/// level k. This is Eq. 17 and 18, taken from the fine end so that weights of 1 change nothing at
/// all.
template <class Value>
Point weighted_change(std::span<const double> alpha, const Value& value) {
  Point change{};
  Point coarser = value(0);
  for (std::size_t scale = 0; scale < alpha.size(); ++scale) {
    const Point finer = value(scale + 1);
    change += (alpha[scale] - 1) * (finer - coarser);
    coarser = finer;
  }
  return change;
}

}  // namespace facetflow::internal
