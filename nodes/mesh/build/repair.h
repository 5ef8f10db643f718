#pragma once

#include <utility>
#include <vector>

#include "facetflow/nodes/mesh/connectivity.h"

namespace facetflow::internal {

/// Consistently wound triangles over a file's vertices, in the file's order, joined in pairs along
/// their edges. Several fans of them may still meet at one vertex.
struct Surface {
  Buffer<Triangle> triangles;
  Buffer<Index> polygons;    ///< By triangle.
  Buffer<Index> opposite;    ///< By halfedge.
  Buffer<Index> components;  ///< By triangle.
  std::vector<std::size_t> component_sizes;
  /// Vertices that the triangles no longer use, each with the one that replaced it.
  std::vector<std::pair<Index, Index>> welds;
  Repairs repairs;
};

/// @throws Error if no triangle remains.
Surface repair(const MeshFile& file, Weld weld);

}  // namespace facetflow::internal
