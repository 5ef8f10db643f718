#include "facetflow/nodes/scales/coating_plan.h"

#include <algorithm>

#include "facetflow/nodes/mesh/geometry.h"
#include "facetflow/nodes/normals/size_filter.h"
#include "facetflow/nodes/numerics/tabulate.h"
#include "facetflow/nodes/scales/matching.h"
#include "facetflow/nodes/sd/sizes.h"
#include "facetflow/nodes/vertices/oriented_update.h"

namespace facetflow::internal {
namespace {

/// The size whose removal makes the source most like the target, if any makes it much more so.
class LackingSize {
 public:
  /// The target lies on the source. Every `step`th of its vertices is looked at.
  LackingSize(const Mesh& target, const Mesh& source, std::size_t step)
      : target_(&target),
        source_(&source),
        step_(step),
        wanted_(vertex_normals(target, face_normals(target))) {}

  /// It goes downhill from `size` in equal ratios, and ends at the tip of a V through the last
  /// three.
  [[nodiscard]] std::optional<double> search_from(double size) const {
    constexpr double ratio = 1.5;
    constexpr double unlike = 0.35;  // About 20°.
    double here = misfit_without(size);
    if (here > unlike) return std::nullopt;
    double below = misfit_without(size / ratio);
    double above = misfit_without(size * ratio);
    for (int steps = 0; std::min(below, above) < here; ++steps) {
      if (steps == 6) return std::nullopt;
      if (below < above) {
        size /= ratio;
        above = std::exchange(here, below);
        below = misfit_without(size / ratio);
      } else {
        size *= ratio;
        below = std::exchange(here, above);
        above = misfit_without(size * ratio);
      }
    }
    if (!(here < 0.75 * misfit_of(*source_))) return std::nullopt;
    return size * std::pow(ratio, (below - above) / (2 * (std::max(below, above) - here) + 1e-12));
  }

 private:
  [[nodiscard]] double misfit_without(double size) const {
    const FaceVectors normals = filter_normals_by_size(*source_, face_normals(*source_), size);
    return misfit_of(fit_oriented_normals(*source_, normals, {.size = size}));
  }

  /// The mean distance between the target's normals and those at the nearest points of `base`.
  [[nodiscard]] double misfit_of(const Mesh& base) const {
    const VertexVectors normals = vertex_normals(base, face_normals(base));
    const Buffer<Match> matches = Matches(*target_, base, Correspondence::closest, step_).by_vertex;
    const double sum = parallel_sum(matches.size(), [&](std::size_t i) {
      return norm(matches[i].normal(base, normals) - wanted_[i * step_].as<double>());
    });
    return sum / static_cast<double>(matches.size());
  }

  const Mesh* target_;
  const Mesh* source_;
  std::size_t step_;
  VertexVectors wanted_;
};

}  // namespace

double typical_edge_length(const Mesh& mesh) {
  const FaceScalars areas = face_areas(mesh);
  const Point sums = parallel_sum(areas.size(), [&](std::size_t face) {
    const auto [a, b, c] = mesh.triangles()[face];
    const auto side = [&](Index from, Index to) {
      return norm(mesh.points()[to] - mesh.points()[from]);
    };
    return areas[face] * Point{(side(a, b) + side(b, c) + side(c, a)) / 3, 1, 0};
  });
  return sums.y > 0 ? sums.x / sums.y : 0;
}

double edge_length_to_show(const Mesh& source, double size, double scale) {
  return scale * std::max(mean_edge_length(source), size / 16);
}

CoatingPlan::CoatingPlan(const Mesh& target, const Mesh& source, Correspondence correspondence,
                         std::optional<double> given_size) {
  const std::size_t step = 1 + target.vertex_count() / 20'000;
  const Matches matches(target, source, correspondence, step);
  // Fur, scales and tool marks are narrower than this, and limbs and ears wider.
  const double usual =
      std::max(0.1 * Extent::of(source.geometry().samples).width, 4 * mean_edge_length(source));
  if (!given_size && matches.pose) {
    const Mesh posed = target.with_points(tabulate(
        target.vertex_count(),
        [&, pose = *matches.pose](std::size_t vertex) { return pose(target.points()[vertex]); }));
    given_size = LackingSize(posed, source, step).search_from(usual);
  }
  size = given_size.value_or(usual);
  target_size = matches.mean_scale() * size;
  edge_length = edge_length_to_show(source, size, matches.mean_scale());
  if (!(target_size > 0)) throw Error("one of the meshes has no area where they correspond");
}

}  // namespace facetflow::internal
