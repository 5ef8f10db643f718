#include "facetflow/nodes/mesh/deviation.h"

#include <numeric>

#include "facetflow/nodes/mesh/connectivity.h"
#include "facetflow/nodes/mesh/spread.h"
#include "facetflow/nodes/mesh/surface_index.h"
#include "facetflow/nodes/numerics/tabulate.h"

namespace facetflow::internal {
namespace {

Buffer<Point> even_points_of(const Mesh& mesh, std::size_t count) {
  const Buffer<double> areas = tabulate(mesh.face_count(), [&](std::size_t face) {
    const auto [a, b, c] = corners_of(mesh.triangles()[face], mesh.points().values());
    return norm(cross(b - a, c - a));
  });
  const Buffer<PointOnFace> spread = spread_over(mesh, areas, count);
  return tabulate(count, [&](std::size_t i) { return spread[i].point; });
}

/// The centre of each face and the middle of each of its sides.
Buffer<Point> middles_of(const Mesh& mesh) {
  return tabulate(4 * mesh.face_count(), [&](std::size_t i) {
    const TriangleCorners corners = corners_of(mesh.triangles()[i / 4], mesh.points().values());
    const auto& [a, b, c] = corners;
    return i % 4 == 3 ? a + ((b - a) + (c - a)) / 3
                      : 0.5 * (corners[i % 4] + corners[(i % 4 + 1) % 3]);
  });
}

/// By point. A distance below `floor` may be given as any other that is.
Buffer<double> distances_to(const SurfaceIndex& surface, std::span<const Point> points,
                            double floor) {
  Buffer<double> distances(points.size());
  parallel_chunks(points.size(), default_grain, [&](std::size_t begin, std::size_t end) {
    Spot spot = surface.nearest(points[begin]);
    for (std::size_t i = begin; i < end; ++i) {
      spot = surface.nearest(points[i], spot.face, floor);
      distances[i] = std::sqrt(spot.squared_distance);
    }
  });
  return distances;
}

/// Its largest is at least `floor`.
Deviation one_way(const Mesh& from, const Mesh& to, double floor, bool at_vertices) {
  constexpr std::size_t samples = 8192;
  constexpr std::size_t most_faces_to_probe = 100'000;
  const SurfaceIndex surface(to);
  const Buffer<double> spread = distances_to(surface, even_points_of(from, samples), 0);
  floor = std::max(floor, std::ranges::max(spread));
  if (at_vertices)
    floor = std::max(floor, std::ranges::max(distances_to(surface, from.points().values(), floor)));
  if (from.face_count() <= most_faces_to_probe)
    floor = std::max(floor, std::ranges::max(distances_to(surface, middles_of(from), floor)));
  return {floor, std::reduce(spread.begin(), spread.end()) / samples};
}

}  // namespace

Deviation deviation_between(const Mesh& first, const Mesh& second, bool second_is_on_first) {
  const Deviation forth = one_way(first, second, 0, true);
  const Deviation back = one_way(second, first, forth.largest, !second_is_on_first);
  return {back.largest, std::midpoint(forth.mean, back.mean)};
}

double furthest_vertex(const Mesh& from, const Mesh& to) {
  return std::ranges::max(distances_to(SurfaceIndex(to), from.points().values(), 0));
}

}  // namespace facetflow::internal
