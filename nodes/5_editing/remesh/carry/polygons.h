#pragma once

#include "facetflow/nodes/mesh/file/mesh_file.h"
#include "facetflow/nodes/remesh/carry/draft.h"

namespace facetflow::internal {

/// By polygon: whether the surface leaves out any of it, as doubled or degenerate.
Buffer<std::uint8_t> surplus_polygons(const Mesh& mesh);

/// The polygons of the file that a draft leads to, in their order.
struct Polygons {
  Polygons(const Mesh& mesh, const Draft& draft);

  [[nodiscard]] bool is_old(std::size_t polygon) const { return new_faces[polygon] == no_index; }

  Buffer<Index> starts{0};
  Buffer<Index> old_corners;  ///< By corner: that of the old file, or `no_index` in a new face.
  Buffer<Index> models;       ///< By polygon: that of the old file.
  Buffer<Index> new_faces;    ///< By polygon: that of the draft, or `no_index`.
  std::size_t in_order = 0;   ///< So many come before those that were appended.

  std::size_t split = 0;  ///< Old polygons that have become triangles.
  std::size_t dropped =
      0;  ///< Degenerate and duplicate ones, which lay where the mesh has changed.
};

}  // namespace facetflow::internal
