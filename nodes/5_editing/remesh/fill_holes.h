#pragma once

#include <optional>

#include "facetflow/nodes/mesh/mesh.h"

namespace facetflow {

struct FillOptions {
  /// Wider holes stay. By default it is a sixth of the root of the area of a hole's part, and holes
  /// of three or four edges are filled at any width.
  std::optional<double> max_width;
  Warn warn;  ///< Hears of the holes that stay, and of fills that fold or cut the surface.
  Progress progress;
};

struct Filling {
  Mesh mesh;
  Selection new_vertices;
  std::size_t filled = 0;
  std::size_t left = 0;  ///< Holes that were too wide, or could not be filled.
};

/// Closes holes with faces that follow the surface around them (Liepa 2003), but never the outer
/// border of a part. The old vertices and faces come first, as they were (see docs/cleanup.md).
Filling fill_holes(const Mesh& mesh, const FillOptions& options = {});

}  // namespace facetflow
