#pragma once

#include <optional>
#include <span>

#include "facetflow/nodes/scales/scale_stack.h"

namespace facetflow::internal {

/// The original with its textures and vertex colours recombined; nothing if they do not change.
/// @throws Error if a weight is a field, and the levels' textures differ.
std::optional<Mesh> recombine_colors(const ScaleStack& stack, std::span<const ScaleWeight> alpha);

/// How far a level's textures and vertex colours are from the original's, as a mean square.
double color_distance(const Mesh& level, const Mesh& original);

/// The weights with each boost faded out where its scale is shape rather than detail. It is in
/// keep_shape.cpp.
std::vector<ScaleWeight> sparing_the_shape(const ScaleStack& stack,
                                           std::span<const ScaleWeight> alpha);

inline double weight_at(const ScaleWeight& weight, std::size_t vertex) {
  const auto* field = std::get_if<VertexScalars>(&weight);
  return field != nullptr ? (*field)[vertex] : std::get<double>(weight);
}

/// What the weights add to the original: Σ (α_k − 1) (x_k − x_{k−1}), where `weight(α)` is a weight
/// at the place in question, and `value(k)` is x there on level k. This is Eq. 17 and 18, taken
/// from the fine end so that weights of 1 change nothing at all.
Point weighted_change(std::span<const ScaleWeight> alpha, const auto& weight, const auto& value) {
  Point change{};
  Point coarser = value(0);
  for (std::size_t scale = 0; scale < alpha.size(); ++scale) {
    const Point finer = value(scale + 1);
    change += (weight(alpha[scale]) - 1) * (finer - coarser);
    coarser = finer;
  }
  return change;
}

/// The same at one vertex.
Point weighted_change_at(std::span<const ScaleWeight> alpha, std::size_t vertex,
                         const auto& value) {
  return weighted_change(
      alpha, [&](const ScaleWeight& weight) { return weight_at(weight, vertex); }, value);
}

}  // namespace facetflow::internal
