#pragma once

#include <optional>
#include <vector>

#include "facetflow/nodes/mesh/mesh.h"

namespace facetflow::internal {

/// How a mesh lies on a reference, whatever their faces. Outside the reference is positive.
struct SignedDeviation {
  /// Without a tolerance, it is a thousandth of the root of the reference's area. `warn` hears if
  /// the two are plainly not aligned. @throws Error if either has no area.
  SignedDeviation(const Mesh& mesh, const Mesh& reference,
                  std::optional<double> given_tolerance = {}, const Warn& warn = {});

  struct Extreme {
    double value;
    Point place;
  };

  VertexScalars distances;
  double tolerance = 0;

  // These are by the mesh's area.
  double mean = 0;
  double rms = 0;
  double within = 0;           ///< The share that is no further off than the tolerance.
  double range = 0;            ///< It holds the tolerance and all but a hundredth, to either side.
  std::vector<double> shares;  ///< In even classes over that range. The ends take what lies beyond.

  Extreme least{INFINITY, {}};
  Extreme greatest{-HUGE_VAL, {}};
  Extreme missed{0, {}};  ///< The point of the reference that is furthest from the mesh.

  [[nodiscard]] double hausdorff() const {
    return std::max({-least.value, greatest.value, missed.value});
  }
};

}  // namespace facetflow::internal
