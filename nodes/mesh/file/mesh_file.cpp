#include "facetflow/nodes/mesh/file/mesh_file.h"

#include <algorithm>

#include <fmt/core.h>

#include "facetflow/framework/error.h"

namespace facetflow::internal {

void check_points(std::span<const Point> points) {
  const auto bad = std::ranges::find_if_not(points, [](const Point& point) {
    return is_coordinate(point.x) && is_coordinate(point.y) && is_coordinate(point.z);
  });
  if (bad != points.end()) {
    throw Error(
        fmt::format("vertex {} is at ({}, {}, {}), but coordinates must be finite and within ±{}",
                    bad - points.begin(), bad->x, bad->y, bad->z, largest_coordinate));
  }
}

}  // namespace facetflow::internal
