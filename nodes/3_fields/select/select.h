#pragma once

#include <cstdint>
#include <filesystem>

#include "facetflow/nodes/mesh/mesh.h"

/// Functions that take a selection throw Error if it belongs to another mesh.
namespace facetflow {

/// The vertices on open borders.
Selection select_boundary(const Mesh& mesh);

/// The vertices of the edges whose faces' normals differ by more than `angle` degrees.
Selection select_creases(const Mesh& mesh, double angle);

/// These take the mesh's own coordinates, and include the vertices on the surface of the shape.
Selection select_sphere(const Mesh& mesh, const Point& center, double radius);
Selection select_box(const Mesh& mesh, const Point& corner, const Point& opposite_corner);

/// The vertices whose colour is within `tolerance` of `color` in each of red, green and blue, all
/// from 0 to 1. @throws Error if the mesh has no vertex colours.
Selection select_color(const Mesh& mesh, const Point& color, double tolerance);

/// Adds the neighbours of the selected vertices, `rings` times. A negative number takes rings away.
Selection grow_selection(const Mesh& mesh, const Selection& selection, int rings);

Selection invert_selection(const Selection& selection);

enum class SetOperation : std::uint8_t { unite, intersect, subtract };

Selection combine_selections(const Selection& first, const Selection& second,
                             SetOperation operation);

/// Whether all corners of the face are selected.
inline bool contains_face(const Mesh& mesh, const Selection& selection, std::size_t face) {
  const auto [a, b, c] = mesh.triangles()[face];
  return selection[a] != 0 && selection[b] != 0 && selection[c] != 0;
}

/// 0 outside the selection, rising smoothly to 1 at `feather` mean edge lengths inside it, along
/// the surface.
VertexScalars fade_selection(const Mesh& mesh, const Selection& selection, double feather);

/// A selection file lists vertices by their numbers in the mesh's file, from 0 (see docs/files.md).
/// @throws Error with the file, the line and the cause.
Selection read_selection(const Mesh& mesh, const std::filesystem::path& path);
void write_selection(const Mesh& mesh, const Selection& selection,
                     const std::filesystem::path& path);

namespace internal {
/// The vertices whose positions differ between two versions of a mesh.
Selection moved_vertices(const Mesh& mesh, const Mesh& start);
/// Adds the vertices within a distance along the surface. A negative one takes such away.
Selection grow_by_distance(const Mesh& mesh, const Selection& selection, double distance);
Selection parse_selection(const Mesh& mesh, std::string_view bytes);
}  // namespace internal

}  // namespace facetflow
