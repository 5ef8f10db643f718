#pragma once

#include <optional>

#include "facetflow/nodes/mesh/mesh.h"

namespace facetflow::internal {

struct SolidOptions {
  std::optional<double>
      thickness;  ///< That which parts with a wide opening get, behind their faces.
  Warn warn;
  Progress progress;
};

struct RepairedSolid {
  Mesh mesh;
  std::size_t turned_faces = 0;
  std::size_t joined_vertices = 0;  ///< At cracks and seams.
  std::size_t removed_faces = 0;    ///< Doubled and degenerate ones, fins and scraps.
  std::size_t filled_holes = 0;
  std::size_t cut_faces = 0;
  std::size_t inner_parts = 0;
  std::size_t pinches = 0;
  double moved = 0;  ///< A bound on how far any of the surface that is kept has moved.
};

/// A closed, oriented manifold whose faces do not meet (see docs/repair.md). A mesh that is one
/// comes back as it is. @throws Error, with a place, if it cannot be made one.
RepairedSolid repair_solid(const Mesh& mesh, const SolidOptions& options = {});

}  // namespace facetflow::internal
