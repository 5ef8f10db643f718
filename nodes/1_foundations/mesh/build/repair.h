#pragma once

#include <string>
#include <utility>
#include <vector>

#include "facetflow/framework/buffer.h"
#include "facetflow/nodes/mesh/file/corners.h"

namespace facetflow::internal {

struct MeshFile;

/// Which vertices on open borders are joined. Each choice includes those before it.
enum class Weld : std::uint8_t { none, exact, rounded };

/// How a file differs from the clean surface that is made of it.
struct Repairs {
  std::size_t welded_vertices = 0;
  std::size_t rounded_vertices = 0;
  std::size_t unused_vertices = 0;
  std::size_t degenerate_faces = 0;
  std::size_t duplicate_faces = 0;
  std::size_t reoriented_faces = 0;
  std::size_t non_manifold_edges = 0;
  std::size_t non_manifold_vertices = 0;

  Repairs& operator+=(const Repairs& other);
};

/// Each kind of defect that occurs, with its count: "3 duplicate faces".
std::vector<std::string> describe(const Repairs& repairs);

/// Consistently wound triangles over a file's vertices, in the file's order, joined in pairs along
/// their edges. Several fans of them may still meet at one vertex.
struct Surface {
  Buffer<Triangle> triangles;
  Buffer<Index> polygons;    ///< By triangle.
  Buffer<Index> opposite;    ///< By halfedge.
  Buffer<Index> components;  ///< By triangle: the first one of its component.
  std::size_t component_count = 0;
  /// Vertices that the triangles no longer use, each with the one that replaced it.
  std::vector<std::pair<Index, Index>> welds;
  Repairs repairs;
  Repairs core_repairs;  ///< Those of them that lie in the core, if the file is a tile.
};

/// @throws Error if no triangle remains.
Surface repair(const MeshFile& file, Weld weld);

}  // namespace facetflow::internal
