#pragma once

#include <optional>

#include "facetflow/nodes/mesh/mesh.h"
#include "facetflow/nodes/remesh/edit/untouched.h"

namespace facetflow {

struct SimplifyOptions {
  std::optional<std::size_t> faces;  ///< It stops at this many,
  /// or before a vertex of either mesh would lie further than this from the other's surface.
  std::optional<double> max_error;
  Untouched untouched;
  Warn warn;
  Progress progress;
};

/// Collapses edges in the order of their quadric error (Garland and Heckbert 1997). It makes no new
/// fold, and keeps borders, seams and attributes (see docs/cleanup.md).
/// @throws Error unless `faces` or a positive `max_error` is given.
Mesh simplify(const Mesh& mesh, const SimplifyOptions& options);

}  // namespace facetflow
