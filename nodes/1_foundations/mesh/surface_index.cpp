#include "facetflow/nodes/mesh/surface_index.h"

namespace facetflow::internal {

Spot SurfaceIndex::improved(Spot best, const Point& query, double squared_enough) const {
  if (best.squared_distance <= squared_enough) return best;
  const std::span<const Triangle> triangles = mesh_.triangles();
  const std::span<const Point> points = mesh_.points().values();
  double reach = best.squared_distance;
  tree_.search(query, reach, [&](Index face) {
    const auto [a, b, c] = triangles[face];
    const Spot spot = nearest_in_triangle(query, points[a], points[b], points[c]);
    if (spot.squared_distance >= best.squared_distance) return;
    best = spot;
    best.face = face;
    reach = spot.squared_distance > squared_enough ? spot.squared_distance : 0;
  });
  return best;
}

}  // namespace facetflow::internal
