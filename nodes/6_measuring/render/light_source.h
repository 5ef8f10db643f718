#pragma once

#include <cstdint>
#include <vector>

#include "facetflow/nodes/numerics/float4.h"
#include "facetflow/nodes/render/surface.h"

namespace facetflow::internal {

/// A light far away that fills a cone of directions: a lamp, or the whole sky. It keeps the depth
/// of the surface as seen from some of them, which tells where it is hidden (Williams 1978).
class LightSource {
 public:
  struct Options {
    Point direction{0, 0, 1};  ///< Towards the middle of the light.
    double spread = 0;         ///< From there to its rim, in radians.
    std::size_t rays = 4;      ///< How many directions stand for it: a multiple of 4.
    std::size_t cells = 512;   ///< Along each side of their maps of depth.
  };

  /// One that nothing hides.
  LightSource() = default;
  /// It tells only of the spots around `in_view`.
  LightSource(const SeenSurface& surface, std::span<const Point> in_view, const Options& options);

  /// The share of its light for a spot that the surface does not hide.
  [[nodiscard]] float share_at(const Vector& place, const Vector& normal) const;

 private:
  /// Four directions, one in each lane.
  struct Rays {
    std::array<std::array<Float4, 3>, 3> axes{};  ///< Those of their maps' frames.
    std::array<Float4, 3> low{};
    std::array<Float4, 3> scale{};
    std::array<Float4, 2> step{};  ///< The sides of a cell.
    std::array<Buffer<std::uint16_t>, 4> heights;
  };

  std::size_t cells_ = 0;
  std::vector<Rays> rays_;
};

}  // namespace facetflow::internal
