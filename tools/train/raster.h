#pragma once

#include <limits>

#include "tools/train/sculpt.h"

/// The images of simulated scanners. Lengths are in pixels.
namespace facetflow::train {

inline constexpr double nothing = std::numeric_limits<double>::quiet_NaN();

/// A square image. Reading outside it gives `nothing`.
struct Raster {
  explicit Raster(int pixels)
      : side(pixels), values(static_cast<std::size_t>(side * side), nothing) {}

  [[nodiscard]] std::size_t index(int x, int y) const {
    const int place = y * side + x;
    return static_cast<std::size_t>(place);
  }
  double operator()(int x, int y) const {
    return x < 0 || y < 0 || x >= side || y >= side ? nothing : values[index(x, y)];
  }
  /// The bilinear blend of the four pixels around a point's x and y.
  [[nodiscard]] double between(const Point& place) const;

  void fill(const auto& value) {
    for (int y = 0; y < side; ++y) {
      for (int x = 0; x < side; ++x) values[index(x, y)] = value(x, y);
    }
  }

  int side;
  std::vector<double> values;
};

/// The greatest z over each point of whole x and y. With `fronts_only`, there is nothing where the
/// highest face looks down.
Raster heights_of(const Mesh& mesh, int side, bool fronts_only = false);

/// A Gaussian blur that does not reach across jumps of more than `jump` per pixel.
Raster blurred(const Raster& image, double sigma_x, double sigma_y, double jump);

/// With a standard deviation of 1, and correlated over about `size` pixels.
Raster grain(int side, double size, Random& random);

}  // namespace facetflow::train
