#pragma once

#include "facetflow/nodes/scales/coating.h"

namespace facetflow::internal {

/// What a coating by size needs of its two meshes.
struct CoatingPlan {
  /// Without a `size`, it finds one: that which the target lacks, if it is a smoother copy of the
  /// source, and otherwise a share of the source's own.
  CoatingPlan(const Mesh& target, const Mesh& source, Correspondence correspondence,
              std::optional<double> given_size);

  double size;         ///< The width of the detail on the source,
  double target_size;  ///< and on the target.
  double edge_length;  ///< What the target needs to show it.
};

/// That length, for detail of a size on the source, and a target that is `scale` times as large.
double edge_length_to_show(const Mesh& source, double size, double scale);

/// The mean edge, with each face counted by its area. So it shows the few large faces of a CAD
/// model.
double typical_edge_length(const Mesh& mesh);

}  // namespace facetflow::internal
