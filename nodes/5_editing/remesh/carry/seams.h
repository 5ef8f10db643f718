#pragma once

#include "facetflow/nodes/mesh/mesh.h"

namespace facetflow::internal {

/// How the two sides of an inner edge differ in their file.
struct Seam {
  bool in_vertices : 1 = false;  ///< They have vertices of their own, with other properties.
  bool in_corners : 1 = false;   ///< That, or they have other texture coordinates or normals.
  bool is_kept : 1 = false;  ///< It bounds a chart, a material or a region, so no face may span it.
};

/// By halfedge. A property that changes from nearly each face to the next marks no regions, so its
/// seams are not kept.
Buffer<Seam> find_seams(const Mesh& mesh);

}  // namespace facetflow::internal
