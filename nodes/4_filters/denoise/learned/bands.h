#pragma once

#include "facetflow/nodes/denoise/sampling/pixel_grid.h"
#include "facetflow/nodes/numerics/float4.h"

/// The spectrum around each vertex, as heights along its normal in edge lengths. Noise shows in the
/// finest bands of the input; whatever stands above its level in the bands that were removed is
/// detail to give back.
namespace facetflow::internal {

/// By face: 1 / the mean length of the edges of the faces around its corners, in the mesh's unit.
Buffer<float> inverse_scales(const Mesh& mesh);

/// What heights at a mesh's vertices are measured by. The mesh must outlive it.
class Uprights {
 public:
  Uprights(const Mesh& mesh, std::span<const Vector> normals, std::span<const float> scales,
           const std::optional<PixelGrid>& grid);

  /// The height of a point over a vertex, and that of the vertex over the mean of its neighbours.
  [[nodiscard]] float height(std::size_t vertex, const Point& point) const;
  [[nodiscard]] float bulge(std::size_t vertex) const;

  /// The mean of the normals around each vertex, and of their scales.
  Buffer<Float4> ups;
  /// These turn what is made of those heights into edge lengths. On a pixel grid they are filtered
  /// as depths, since a factor that varies with the slope would smear steep relief over all bands.
  Buffer<float> factors;

 private:
  const Mesh* mesh_;
  double unit_;
};

/// Three octaves of two kinds of heights, finest first, and what is wider.
struct Bands {
  Bands() = default;
  /// The first lane of `values` is what was removed, and the second a bulge. The others ride along.
  Bands(const Connectivity& connectivity, std::span<const Float4> values,
        std::span<const float> factors);

  Buffer<Float4> removed;
  Buffer<Float4> present;
  Buffer<Float4> others;  ///< The last two lanes, blurred over about 1 and 2.5 edges.
};

/// Ever less sharp high-passes of bulges in the first lane, and then those themselves.
Buffer<Float4> finest_bands(const Connectivity& connectivity, std::span<const Float4> values,
                            std::span<const float> factors);

/// Four octaves of the same, from one edge wide to about ten.
Buffer<Float4> wider_bands(const Connectivity& connectivity, std::span<const Float4> values,
                           std::span<const float> factors);

/// The mean square of each band, over about two edges.
Buffer<Float4> powers_of(const Connectivity& connectivity, std::span<const Float4> bands);

}  // namespace facetflow::internal
