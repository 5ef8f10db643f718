#pragma once

#include "facetflow/nodes/scales/matching.h"

namespace facetflow::internal {

/// The target with the heights of `source` over `base` added along its own normals. The options
/// must have a size.
Mesh with_heights_of(const Mesh& target, const Mesh& source, const Mesh& base,
                     const Matches& matches, const CoatingOptions& options);

}  // namespace facetflow::internal
