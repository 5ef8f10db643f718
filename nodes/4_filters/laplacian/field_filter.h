#pragma once

#include "facetflow/nodes/fields/any_field.h"
#include "facetflow/nodes/laplacian/laplacian.h"

namespace facetflow::internal {

struct FieldFilterOptions {
  /// Between faces, `fujiwara` is one over the distance of their centroids, and `cotangent` their
  /// common edge's length over that.
  EdgeWeights weights = EdgeWeights::unit;
  /// On the field's domain. A weight is scaled by a Gaussian of how much this differs across it.
  std::optional<Columns> guidance;
  double sigma_r = 0.35;
  /// These vertices keep their values, and so do the faces among them.
  std::optional<Selection> fixed;
};

/// f(K) x for a field x on the vertices or faces (Taubin 2001, Fig. 5). What is missing in it or in
/// its guidance takes no part, and keeps its value.
/// @throws Error if the filter is unstable.
Value filter_field(const Mesh& mesh, const Columns& field, const TransferFunction& filter,
                   const FieldFilterOptions& options = {});

}  // namespace facetflow::internal
