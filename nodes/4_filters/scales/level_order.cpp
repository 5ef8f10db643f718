#include "facetflow/nodes/scales/level_order.h"

#include <fmt/format.h>

#include "facetflow/nodes/mesh/connectivity.h"
#include "facetflow/nodes/mesh/geometry.h"
#include "facetflow/nodes/scales/weighting.h"

namespace facetflow::internal {
namespace {

/// How far filtering has gone on one level. Faces count by their areas in the original.
struct Filtering {
  Filtering(const Mesh& level, const Mesh& original) : colors(color_distance(level, original)) {
    const Connectivity& connectivity = original.connectivity();
    const FaceVectors normals = face_normals(level);
    const FaceVectors first = face_normals(original);
    const FaceScalars weights = face_areas(original);
    const auto mean = [&](const auto& of_face) {
      const Point sums = parallel_sum(weights.size(), [&](std::size_t face) {
        return weights[face] * Point{static_cast<double>(of_face(face)), 1, 0};
      });
      return sums.y > 0 ? sums.x / sums.y : 0;
    };
    const auto mean_across_edges = [&](const auto& of_bend) {
      return mean([&](std::size_t face) {
        float sum = 0;
        for (const Index other : std::span(connectivity.opposite).subspan(3 * face, 3))
          sum += other != no_index ? of_bend(norm(normals[face] - normals[face_of(other)])) : 0;
        return sum / 3;
      });
    };
    turn = mean([&](std::size_t face) { return norm(normals[face] - first[face]); });
    move = mean([&](std::size_t face) {
      const Index vertex = connectivity.triangles[face][0];
      return norm(level.points()[vertex] - original.points()[vertex]);
    });
    roughness = mean_across_edges([](float bend) { return bend; });
    flatness = mean_across_edges([](float bend) { return bend < 1e-4F ? 1.0F : 0.0F; });
    const FaceScalars areas = face_areas(level);
    area = std::accumulate(areas.begin(), areas.end(), 0.0);
  }

  /// No one sign is enough: a filter that keeps edges makes facets, and a strong one folds faces.
  [[nodiscard]] bool goes_back_from(const Filtering& before) const {
    const bool is_nearer = before.move > 1.1 * move;
    const bool has_more_detail =
        before.turn > turn + rounding || roughness > before.roughness + rounding;
    return (is_nearer && has_more_detail) || before.colors > 1.1 * colors + 1e-7;
  }

  /// As when the base is given for the original. Any filter makes a CAD model's planes rougher.
  [[nodiscard]] bool is_rougher_than(const Filtering& original) const {
    return roughness > 1.15 * original.roughness + rounding && area > original.area &&
           original.flatness < flatness + 0.05;
  }

  static constexpr double rounding = 1e-4;

  // Distances from the original.
  double colors;
  double turn = 0;
  double move = 0;

  double roughness = 0;  ///< The mean bend across an edge,
  double flatness = 0;   ///< and the share of the edges that have none.
  double area = 0;
};

}  // namespace

void check_order_of_levels(const ScaleStack& stack) {
  const Mesh& original = stack.levels().back();
  const Filtering first(original, original);
  Filtering before = first;
  for (std::size_t entry = 1; entry <= stack.scale_count(); ++entry) {
    const Filtering now(stack.levels()[stack.scale_count() - entry], original);
    const bool goes_back = now.goes_back_from(before);
    if (goes_back || now.is_rougher_than(first)) {
      throw Error(fmt::format(
          "the levels are in the wrong order: entry {} of 'filtered' is less smoothed than {}; "
          "give "
          "the original as 'mesh' and list the others from the least to the most smoothed, or set "
          "'order: any' if this is meant",
          entry, goes_back ? fmt::format("entry {}", entry - 1) : "'mesh'"));
    }
    before = now;
  }
}

}  // namespace facetflow::internal
