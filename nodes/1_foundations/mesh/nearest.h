#pragma once

#include <array>
#include <span>

#include "facetflow/nodes/mesh/mesh.h"

namespace facetflow::internal {

/// A point of a triangle.
struct Spot {
  Index face = no_index;
  std::array<double, 3> weights{};  ///< Of its corners.
  Point point{};
  double squared_distance = 0;  ///< From the point that was asked for.
};

/// The nearest point of a triangle, which may be degenerate. Its face is not set.
Spot nearest_in_triangle(const Point& query, const Point& a, const Point& b, const Point& c);

/// Steps from face to face towards a point, for a short way, and gives the nearest point of the
/// last. It crosses no halfedge that is marked in `walls`.
Spot head_for(const Mesh& mesh, Index start, const Point& query,
              std::span<const std::uint8_t> walls = {});

/// Finds nearest points by walking over a surface from a face nearby. Unlike a search in space, it
/// cannot jump to the back of a thin wall, or across a seam. Each thread needs its own.
class SurfaceWalk {
 public:
  /// It crosses no halfedge that is marked in `walls`. The arguments must outlive it.
  explicit SurfaceWalk(const Mesh& mesh, std::span<const std::uint8_t> walls = {})
      : mesh_(&mesh), walls_(walls) {}

  Spot nearest(Index start, const Point& query);

 private:
  /// Whether this walk has been there. It may forget, which only costs time.
  bool was_at(Index face);

  const Mesh* mesh_;
  std::span<const std::uint8_t> walls_;
  std::array<std::pair<Index, Index>, 2048> visits_{};  ///< A face, and the number of the walk.
  Index walks_ = 0;
  std::vector<std::pair<double, Index>> front_;
};

}  // namespace facetflow::internal
