#pragma once

#include <optional>

#include "facetflow/nodes/mesh/mesh.h"
#include "facetflow/nodes/numerics/rotation.h"

namespace facetflow::internal {

struct AlignOptions {
  std::optional<Selection> selection;  ///< Only its faces of the scan count.
  bool fits_scale = false;
  bool searches = true;  ///< Otherwise it only improves the pose that the scan has.
  Warn warn;             ///< Hears of a poor fit, and of one that symmetry leaves open.
};

struct Alignment {
  Similarity pose;
  /// The share of the scan that ends on the reference: within a hundredth of the root of the
  /// smaller one's area.
  double overlap = 0;
  double residual = 0;  ///< The root mean square distance of that share, or else of all, in the
                        ///< reference's units.
};

/// Finds the pose in which a scan lies on a reference (see docs/inspection.md).
/// @throws Error if either has no area.
Alignment find_alignment(const Mesh& scan, const Mesh& reference, const AlignOptions& options = {});

}  // namespace facetflow::internal
