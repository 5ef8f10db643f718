#pragma once

#include "facetflow/nodes/mesh/mesh.h"
#include "facetflow/nodes/numerics/sparse_rows.h"

namespace facetflow::internal {

/// How the faces of a mesh are to change, in terms from which every attribute follows.
///
/// New faces are made of samples. A sample is a point with a blend of the old mesh's corners, which
/// go by their halfedges. One that lies at its only corner is that corner, with its exact values.
struct Draft {
  Buffer<std::uint8_t> stays;  ///< By old face.

  Buffer<Point> points;       ///< By sample.
  SparseRows<double> blends;  ///< By sample: weights that sum to 1, or none if no face uses it.
  /// By sample: the corner of its blend whose labels it takes. If empty, that is the heaviest.
  Buffer<Index> nearest;

  // By new face:
  Buffer<Triangle> vertices;  ///< The samples that become its vertices, with their properties.
  Buffer<Triangle> corners;   ///< Those for its texture coordinates and normals. Empty if the same.
  Buffer<Index> models;       ///< The old face whose properties, group and material it takes.
  std::vector<bool>
      is_apart;  ///< It does not continue the surface, so gets its own normals. May be empty.

  bool appends = false;  ///< New faces come last, and not at the places of their models.
  /// New faces only split the old ones. All vertices then keep their numbers, new ones follow in
  /// the order of their samples, and none are joined.
  bool refines = false;
  /// What belongs to no face goes too: unused vertices, lines, and faces that lie off the surface.
  bool drops_loose = false;
  bool drops_surplus = false;  ///< Degenerate and duplicate faces go, wherever they lie.
};

/// The mesh that a draft describes. What stays keeps its order and its values, and new vertices
/// come last. `warn` hears of all that could not be carried over.
/// @throws Error if no face is left.
Mesh assemble(const Mesh& mesh, Draft draft, const Warn& warn);

}  // namespace facetflow::internal
