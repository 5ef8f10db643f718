#include "facetflow/nodes/mesh/file/mesh_file.h"

#include <fmt/core.h>

#include "facetflow/framework/error.h"
#include "facetflow/framework/parallel.h"

namespace facetflow::internal {

void check_points(std::span<const Point> points) {
  const std::size_t bad = parallel_find(points.size(), [&](std::size_t i) {
    return !(is_coordinate(points[i].x) && is_coordinate(points[i].y) &&
             is_coordinate(points[i].z));
  });
  if (bad < points.size()) {
    throw Error(
        fmt::format("vertex {} is at ({}, {}, {}), but coordinates must be finite and within ±{}",
                    bad, points[bad].x, points[bad].y, points[bad].z, largest_coordinate));
  }
}

}  // namespace facetflow::internal
