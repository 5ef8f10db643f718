#pragma once

#include <optional>

#include "facetflow/nodes/mesh/mesh.h"

namespace facetflow {

/// Which borders are closed: only those of holes, or the outer ones of parts too.
enum class Borders : std::uint8_t { holes, all };

/// Whether a fill continues the surface around it, or takes the short way across.
enum class FillShape : std::uint8_t { smooth, flat };

struct FillOptions {
  /// Wider holes stay. By default it is a sixth of the root of the area of a hole's part, and holes
  /// of three or four edges are filled at any width. With all borders there is no such default.
  std::optional<double> max_width;
  Warn warn;  ///< Hears of the holes that stay, and of fills that fold or cut the surface.
  Progress progress;
  Borders borders = Borders::holes;
  FillShape shape = FillShape::smooth;  ///< A flat one also closes the ring between nested borders.
};

struct Filling {
  Mesh mesh;
  Selection new_vertices;
  std::size_t filled = 0;
  std::size_t left = 0;  ///< Holes that were too wide, or could not be filled.
};

/// Closes holes with faces that follow the surface around them (Liepa 2003), or with flat caps.
/// The old vertices and faces come first, as they were (see docs/cleanup.md).
Filling fill_holes(const Mesh& mesh, const FillOptions& options = {});

namespace internal {
/// The same, with the number of each new face's fill, from 1; and 0 for the old faces.
std::pair<Filling, FaceScalars> fill_and_number_holes(const Mesh& mesh, const FillOptions& options);
}  // namespace internal

}  // namespace facetflow
