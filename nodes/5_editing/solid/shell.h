#pragma once

#include <optional>
#include <span>

#include "facetflow/nodes/mesh/box_tree.h"
#include "facetflow/nodes/mesh/mesh.h"

namespace facetflow::internal {

/// The numbers in which new points must lie, if a file of them is to be as sound as the mesh.
struct Precision {
  explicit Precision(const Mesh& mesh);

  /// In single precision if all of the mesh's points are, and it is near.
  [[nodiscard]] Point rounded(const Point& point) const;

  bool is_near = false;  ///< To the origin, so that single precision is fine enough.
  bool is_single = false;
  double step = 0;  ///< What rounding to single precision may do, or would at the origin.
};

/// Triangles without a border: each edge is passed as often one way as the other. Unlike a Mesh it
/// keeps all that it is given, so its faces may cut, overlap and crowd an edge, and each point off
/// them still has a winding number.
struct Shell {
  /// The mesh's own, with the same numbers. It must have no border.
  explicit Shell(const Mesh& mesh);
  Shell() = default;

  /// The triangles of a mesh's file, doubled ones too, if it takes those to close the mesh: as
  /// where solids overlap, and have faces in common. The file must have one vertex in each place.
  static std::optional<Shell> with_doubled_faces(const Mesh& mesh);

  [[nodiscard]] TriangleCorners corners(std::size_t face) const {
    return corners_of(triangles[face], points);
  }
  void add_face(const Triangle& triangle, Index origin, bool is_new);
  Index add_point(const Point& point);
  void keep_faces(std::span<const std::uint8_t> kept);
  /// Gives each corner the vertex that is to replace it, and drops the faces that this flattens.
  void join_vertices(std::span<const Index> replacements);
  /// Makes the faces at these vertices unchecked.
  void suspect_faces_at(std::span<const std::uint8_t> vertices);

  Buffer<Point> points;
  Buffer<Triangle> triangles;      ///< Pieces stand in for their face, so the order stays spatial.
  Buffer<Index> origins;           ///< By face: that of the mesh which it comes from.
  Buffer<std::uint8_t> unchecked;  ///< By face: whether it may meet another.
};

/// The mesh with the shell's faces, which take their attributes from their origins. `moved` is
/// raised to the furthest that a vertex lies from those.
Mesh with_faces_of(const Mesh& mesh, const Shell& shell, const Warn& warn, double& moved);

}  // namespace facetflow::internal
