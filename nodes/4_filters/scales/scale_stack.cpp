#include "facetflow/nodes/scales/scale_stack.h"

#include <algorithm>

#include <fmt/core.h>

#include "facetflow/framework/support/text.h"
#include "facetflow/nodes/limits/confine.h"
#include "facetflow/nodes/mesh/correspondence.h"
#include "facetflow/nodes/mesh/geometry.h"
#include "facetflow/nodes/numerics/tabulate.h"
#include "facetflow/nodes/scales/weighting.h"
#include "facetflow/nodes/select/select.h"
#include "facetflow/nodes/vertices/oriented_update.h"

namespace facetflow {

ScaleStack::ScaleStack(const Mesh& original, std::span<const Mesh> filtered)
    : levels_(filtered.rbegin(), filtered.rend()) {
  if (filtered.empty()) throw Error("a scale stack needs at least one filtered mesh");
  for (Mesh& level : levels_) {
    // A level that comes from the cache has its own copy of the connectivity.
    level = internal::as_version_of(original, level, "filtered").sharing_connectivity_of(original);
  }
  levels_.push_back(original);
}

void internal::check_weights(const ScaleStack& stack, std::span<const double> alpha) {
  if (alpha.size() != stack.scale_count()) {
    throw Error(fmt::format("alpha has {}, but there are {}; give one for each, coarse to fine",
                            count_of(alpha.size(), "weight"),
                            count_of(stack.scale_count(), "scale")));
  }
}

Mesh recombine_scales(const ScaleStack& stack, std::span<const double> alpha,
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
      throw Error("the region is empty, so nothing would change");
    }
    shares = fade_selection(original, *options.region, options.feather);
    update.fixed = invert_selection(*options.region);
  }
  if (std::ranges::count(alpha, 1.0) == std::ssize(alpha)) return original;

  const std::optional<Mesh> recolored = internal::recombine_colors(stack, alpha);
  if (recolored && options.region)
    throw Error("a region can limit changes of shape only, not of colours");
  const auto is_unmoved = [&](const Mesh& level) {
    return std::ranges::equal(level.points(), original.points());
  };
  if (std::ranges::all_of(levels, is_unmoved)) return recolored.value_or(original);

  const auto pins = internal::pins_of(original, options.limits);
  const Mesh target = recolored.value_or(original).with_points(
      internal::tabulate(original.vertex_count(), [&](std::size_t vertex) {
        const Point change = internal::weighted_change(
            alpha, [&](std::size_t k) { return levels[k].points()[vertex]; });
        const bool moves = shares[vertex] > 0 && !(pins && (*pins)[vertex] != 0);
        return moves ? original.points()[vertex] + shares[vertex] * change
                     : original.points()[vertex];
      }));
  std::vector<FaceVectors> normals;
  for (const Mesh& level : levels) normals.push_back(face_normals(level));
  const FaceScalars face_shares = at_faces(original, shares);
  const FaceVectors target_normals =
      original.field<Face>(internal::tabulate(original.face_count(), [&](std::size_t face) {
        const Point change = internal::weighted_change(
            alpha, [&](std::size_t k) { return normals[k][face].as<double>(); });
        return normalized(normals.back()[face].as<double>() + face_shares[face] * change)
            .as<float>();
      }));
  return fit_oriented_normals(target, target_normals, update);
}

}  // namespace facetflow
