#pragma once

#include <optional>

#include "facetflow/nodes/mesh/mesh.h"
#include "facetflow/nodes/remesh/edit/untouched.h"

namespace facetflow {

struct SimplifyOptions {
  std::optional<std::size_t> faces;  ///< It stops at this many,
  /// or before any point of either surface would lie further than this from the other. With
  /// neither, that is a thousandth of the root of the mesh's area.
  std::optional<double> max_error;
  Untouched untouched;
  Warn warn;
  Progress progress;
  /// How much textures, colours, labels and animation count beside the shape; 0 for not at all.
  double attribute_weight = 1;
  bool prevent_crossings = false;  ///< No faces come to cut each other.
};

/// Collapses edges in the order of their quadric error (Garland and Heckbert 1997). It makes no new
/// defect, carries all attributes, and warns of damage (see docs/simplify.md).
/// @throws Error if `max_error` is not positive.
Mesh simplify(const Mesh& mesh, const SimplifyOptions& options);

}  // namespace facetflow
