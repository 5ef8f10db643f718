#pragma once

#include <array>
#include <cstdint>
#include <span>

#include "facetflow/nodes/mesh/mesh.h"

namespace facetflow::internal {

using Rgb = std::array<std::uint8_t, 3>;

/// Maps numbers to colours that grow steadily lighter, from dark blue over green to yellow.
class ColorScale {
 public:
  /// From 0, or from the least value if that is negative, up to `top`. If `top` is 0, it is the
  /// 99th percentile, so that a few outliers do not leave the rest in one colour. The bottom is
  /// then the 1st, if that is negative or more than half the top. What is missing is grey.
  ColorScale(std::span<const double> values, double top);

  [[nodiscard]] Rgb operator()(double value) const;
  [[nodiscard]] double bottom() const { return bottom_; }
  [[nodiscard]] double top() const { return top_; }

 private:
  double bottom_ = 0;
  double top_;
};

/// The mesh with vertex colours that show `field`, in place of any that it had.
Mesh colored(const Mesh& mesh, const VertexScalars& field, const ColorScale& scale);

}  // namespace facetflow::internal
