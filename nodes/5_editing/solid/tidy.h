#pragma once

#include <set>
#include <string>

#include "facetflow/nodes/mesh/file/mesh_file.h"
#include "facetflow/nodes/mesh/mesh.h"

/// A Mesh works around the defects of its file, and writes them back. These mend the file itself.
namespace facetflow::internal {

/// By polygon: whether the surface has it wound the other way.
Buffer<std::uint8_t> reversed_polygons(const Mesh& mesh);

/// Winds the marked polygons the other way, and turns the stored normals that then point inward.
void turn_polygons(MeshFile& file, std::span<const std::uint8_t> turned);

/// Keeps count while it mends.
struct Tidying {
  /// The mesh whose file has one vertex in each place.
  Mesh welded(const Mesh& mesh);

  /// That whose file also holds just its surface, with no polygon that is
  /// reversed, doubled or degenerate. A wall that two solids both have goes altogether.
  Mesh tidied(Mesh mesh);

  /// The welded mesh, once each vertex of the file is replaced as given. Normals move to the
  /// corners for that. Texture coordinates must be there already.
  Mesh with_joined(const Mesh& mesh, std::span<const Index> replacements);

  Warn warn;
  std::size_t turned_faces = 0;
  std::size_t removed_faces = 0;
  std::size_t joined_vertices = 0;
  double moved = 0;
  std::set<std::string> blurred;  ///< Properties that differed between vertices that are now one.
};

}  // namespace facetflow::internal
