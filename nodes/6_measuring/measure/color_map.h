#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <span>

#include "facetflow/nodes/mesh/mesh.h"

namespace facetflow::internal {

using Rgb = std::array<std::uint8_t, 3>;

inline Point fractions_of(const Rgb& color) {
  return Vec3<std::uint8_t>{color[0], color[1], color[2]}.as<double>() / 255;
}

struct ColorEnds {
  /// By default the 99th percentile, so that a few outliers do not leave the rest in one colour.
  std::optional<double> top;
  /// By default 0, or the 1st percentile if that is negative or more than half the top.
  std::optional<double> bottom;
  /// Whether values of both signs get ends that are equally far from 0.
  bool centers_on_zero = true;
  /// On such a scale, values that are no further from 0 than this are green.
  double band = 0;
};

/// Where the nodes' `max` is 0, it leaves the top open.
inline std::optional<double> unless_zero(double top) {
  return top != 0 ? std::optional(top) : std::nullopt;
}

/// Maps numbers to colours that grow steadily lighter, from dark blue over green to yellow; or if
/// its ends are opposites, from blue over white to red. What is missing is grey.
class ColorScale {
 public:
  /// @throws Error if an end that is given leaves the bottom not below the top.
  explicit ColorScale(std::span<const double> values, const ColorEnds& ends = {});

  [[nodiscard]] Rgb operator()(double value) const;
  [[nodiscard]] double bottom() const { return bottom_; }
  [[nodiscard]] double top() const { return top_; }

  [[nodiscard]] double band() const { return band_; }

  /// These tell of the values that it was made for.
  [[nodiscard]] double least() const { return least_; }
  [[nodiscard]] double most() const { return most_; }
  [[nodiscard]] bool clips_bottom() const { return least_ < bottom_ - rounding(); }
  [[nodiscard]] bool clips_top() const { return most_ > top_ + rounding(); }
  [[nodiscard]] bool has_gaps() const { return has_gaps_; }

 private:
  [[nodiscard]] double rounding() const { return 1e-6 * (top_ - bottom_); }

  double bottom_ = 0;
  double top_ = 0;
  double band_ = 0;
  double least_ = 0;
  double most_ = 0;
  bool is_centered_ = false;
  bool has_gaps_ = false;
};

/// The mesh with vertex colours that show `field`, in place of any that it had.
Mesh colored(const Mesh& mesh, const VertexScalars& field, const ColorScale& scale);

}  // namespace facetflow::internal
