#include "facetflow/nodes/scales/level_order.h"

#include <fmt/core.h>

#include "facetflow/nodes/mesh/face_geometry.h"
#include "facetflow/nodes/mesh/triangle.h"
#include "facetflow/nodes/scales/weighting.h"

namespace facetflow::internal {
namespace {

/// How far filtering has gone on one level. Faces count by their areas in the original.
struct Filtering {
  Filtering(const Mesh& level, const Mesh& original) : of_colors(color_distance(level, original)) {
    const Connectivity& connectivity = original.connectivity();
    const FaceVectors& normals = level.geometry().normals;
    const FaceGeometry& first = original.geometry();
    const Point sums = parallel_sum(normals.size(), [&](std::size_t face) {
      float bends = 0;
      for (const Index other : std::span(connectivity.opposite).subspan(3 * face, 3))
        bends += other != no_index ? norm(normals[face] - normals[face_of(other)]) / 3 : 0;
      const float turn = norm(normals[face] - first.normals[face]);
      return (first.samples.records[face][3] * Vector{turn, bends, 1}).as<double>();
    });
    if (sums.z == 0) return;
    of_normals = sums.x / sums.z;
    roughness = sums.y / sums.z;
  }

  /// A filter that keeps edges may leave a later level a little rougher, by making facets, or a
  /// little nearer to the original, but not both.
  [[nodiscard]] bool is_less_than(const Filtering& other) const {
    constexpr double rounding = 1e-4;
    const bool is_nearer = 1.02 * of_normals + rounding < other.of_normals;
    const double margin = is_nearer ? 1.01 : 1.5;
    return roughness > margin * other.roughness + rounding ||
           1.5 * of_normals + rounding < other.of_normals ||
           1.1 * of_colors + 1e-7 < other.of_colors;
  }

  double of_colors;       ///< The distance from the original,
  double of_normals = 0;  ///< in two ways.
  double roughness = 0;   ///< The mean bend across an edge.
};

}  // namespace

void check_order_of_levels(const ScaleStack& stack) {
  const Mesh& original = stack.levels().back();
  Filtering before(original, original);
  for (std::size_t entry = 1; entry <= stack.scale_count(); ++entry) {
    const Filtering now(stack.levels()[stack.scale_count() - entry], original);
    if (now.is_less_than(before)) {
      throw Error(fmt::format(
          "the levels are in the wrong order: entry {} of 'filtered' is less smoothed than {}; "
          "give "
          "the original as 'mesh' and list the others from the least to the most smoothed, or set "
          "'order: any' if this is meant",
          entry, entry > 1 ? fmt::format("entry {}", entry - 1) : "'mesh'"));
    }
    before = now;
  }
}

}  // namespace facetflow::internal
