#pragma once

#include <span>

#include "facetflow/nodes/mesh/mesh.h"

namespace facetflow::internal {

struct DenoisedField {
  Buffer<double> values;
  double noise = 0;  ///< The standard deviation that was found. If it is 0, nothing has changed.
};

/// Removes independent noise of one level from values on the vertices or faces.
///
/// Each value becomes that of a linear function fitted around it, over ever more rings. A neighbour
/// counts only as far as the last round's results agree that it lies on the same function, which
/// keeps steps and peaks. Missing values take no part, and stay missing.
DenoisedField denoise_field(const Mesh& mesh, On on, std::span<const double> values);

}  // namespace facetflow::internal
