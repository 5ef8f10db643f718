#pragma once

#include <vector>

#include "facetflow/framework/node.h"
#include "facetflow/nodes/mesh/face_geometry.h"

namespace facetflow::internal {

/// Between which widths some samples can hold detail, in the mesh's own units.
struct Extent {
  double spacing;  ///< The mean distance between adjacent samples.
  double width;    ///< Half the root of their area: about a ball's or a cube's, in any pose.

  static Extent of(const Samples& samples);

  /// `count` widths, coarse to fine, at equal ratios between the two.
  /// @throws Error if `count` is not positive, or there is no area.
  [[nodiscard]] std::vector<double> spread(int count) const;

  /// A size outside them was probably meant in other units.
  void warn_of(double size, const Warn& warn) const;
};

/// The parameters of the nodes that take a size, and that spread some.
Input<double> size_param(NodeDeclaration& node);
Input<int> count_param(NodeDeclaration& node);

}  // namespace facetflow::internal
