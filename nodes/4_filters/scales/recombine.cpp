#include <algorithm>

#include <fmt/format.h>

#include "facetflow/framework/support/text.h"
#include "facetflow/nodes/limits/confine.h"
#include "facetflow/nodes/mesh/geometry.h"
#include "facetflow/nodes/mesh/tile_core.h"
#include "facetflow/nodes/numerics/tabulate.h"
#include "facetflow/nodes/scales/weighting.h"
#include "facetflow/nodes/select/select.h"
#include "facetflow/nodes/vertices/oriented_update.h"

namespace facetflow {
namespace internal {
namespace {

void check_weights(const ScaleStack& stack, std::span<const ScaleWeight> alpha) {
  if (alpha.size() != stack.scale_count()) {
    throw Error(fmt::format("alpha has {}, but there are {}; give one for each, coarse to fine",
                            count_of(alpha.size(), "weight"),
                            count_of(stack.scale_count(), "scale")));
  }
  for (std::size_t scale = 0; scale < alpha.size(); ++scale) {
    const auto* field = std::get_if<VertexScalars>(&alpha[scale]);
    if (field == nullptr) {
      if (std::isfinite(std::get<double>(alpha[scale]))) continue;
      throw Error(fmt::format("'alpha[{}]' is not a finite number", scale));
    }
    stack.levels().back().check_owns(*field, fmt::format("alpha[{}]", scale));
    const auto unfit =
        std::ranges::count_if(*field, [](double weight) { return !(std::abs(weight) <= 100); });
    if (unfit == 0) continue;
    throw Error(fmt::format(
        "'alpha[{}]' is missing or beyond ±100 at {}; mend it with clamp() or if(isnan(...), ...)",
        scale, count_of(static_cast<std::size_t>(unfit), "vertex", "vertices")));
  }
}

bool keeps_its_scale(const ScaleWeight& weight) {
  const auto* field = std::get_if<VertexScalars>(&weight);
  return field != nullptr ? std::ranges::count(*field, 1.0) == std::ssize(*field)
                          : std::get<double>(weight) == 1;
}

/// `shares` says how much of the change each vertex takes.
FaceVectors weighted_normals(const ScaleStack& stack, std::span<const ScaleWeight> alpha,
                             const VertexScalars& shares) {
  const Mesh& original = stack.levels().back();
  std::vector<FaceVectors> normals;
  for (const Mesh& level : stack.levels()) normals.push_back(face_normals(level));
  const FaceScalars face_shares = at_faces(original, shares);
  return original.field<Face>(tabulate(original.face_count(), [&](std::size_t face) {
    const auto weight_of_face = [&](const ScaleWeight& weight) {
      const auto [a, b, c] = original.triangles()[face];
      const double first = weight_at(weight, a);
      return first + (weight_at(weight, b) - first + (weight_at(weight, c) - first)) / 3;
    };
    const Point change = weighted_change(
        alpha, weight_of_face, [&](std::size_t k) { return normals[k][face].as<double>(); });
    return normalized(normals.back()[face].as<double>() + face_shares[face] * change).as<float>();
  }));
}

}  // namespace
}  // namespace internal

Mesh weigh_scales(const ScaleStack& stack, std::span<const ScaleWeight> alpha,
                  const RecombineOptions& options) {
  internal::check_weights(stack, alpha);
  const std::span<const Mesh> levels = stack.levels();
  const Mesh& original = levels.back();
  OrientedUpdateOptions update{
      .closeness = options.closeness, .iterations = options.iterations, .limits = options.limits};
  VertexScalars shares = original.field<Vertex>(Buffer<double>(original.vertex_count(), 1.0));
  if (options.region) {
    original.check_owns(*options.region, "region");
    if (std::ranges::count(*options.region, 0) == std::ssize(*options.region)) {
      if (internal::tile_of(original) != nullptr) return original;
      throw Error("the region is empty, so nothing would change");
    }
    shares = fade_selection(original, *options.region, options.feather);
    update.fixed = invert_selection(*options.region);
  }
  if (std::ranges::all_of(alpha, internal::keeps_its_scale)) return original;

  const std::optional<Mesh> recolored = internal::recombine_colors(stack, alpha);
  if (recolored && options.region)
    throw Error("a region can limit changes of shape only, not of colours");
  const auto is_unmoved = [&](const Mesh& level) {
    return std::ranges::equal(level.points(), original.points());
  };
  if (std::ranges::all_of(levels, is_unmoved)) return recolored.value_or(original);

  const std::vector<ScaleWeight> weights = options.keep_shape
                                               ? internal::sparing_the_shape(stack, alpha)
                                               : std::vector(alpha.begin(), alpha.end());
  const auto pins = internal::pins_of(original, options.limits);
  const Mesh target = recolored.value_or(original).with_points(
      internal::tabulate(original.vertex_count(), [&](std::size_t vertex) {
        const Point change = internal::weighted_change_at(
            weights, vertex, [&](std::size_t k) { return levels[k].points()[vertex]; });
        const bool moves = shares[vertex] > 0 && !(pins && (*pins)[vertex] != 0);
        return moves ? original.points()[vertex] + shares[vertex] * change
                     : original.points()[vertex];
      }));
  Mesh fitted =
      fit_oriented_normals(target, internal::weighted_normals(stack, weights, shares), update);
  if (!options.keep_shape) return fitted;
  return enforce_limits(
      fitted,
      Limits(original, {.region = options.region, .prevent_crossings = true}, options.limits));
}

Mesh recombine_scales(const ScaleStack& stack, std::span<const double> alpha,
                      const RecombineOptions& options) {
  return weigh_scales(stack, std::vector<ScaleWeight>(alpha.begin(), alpha.end()), options);
}

}  // namespace facetflow
