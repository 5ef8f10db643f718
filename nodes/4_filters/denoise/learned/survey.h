#pragma once

#include <array>

#include "facetflow/nodes/denoise/sampling/sampling.h"
#include "facetflow/nodes/numerics/float4.h"

namespace facetflow::internal {

/// What the input alone tells, and all stages are told. It is by vertex, and lengths are in the
/// input's unit. A region is some 25 edges around.
struct Survey {
  Survey(const Mesh& noisy, const Sampling& sampling);

  VertexPoints points;           ///< Of the input.
  Buffer<float> edges;           ///< The length of those nearby.
  Buffer<Float4> finest;         ///< From finest_bands,
  Buffer<Float4> finest_powers;  ///< and their powers.
  /// Means over the region: of the logarithms of the finest bands' powers; of the octaves'; and of
  /// the six signs of modelling, which are level edges, slivers, uneven sizes, one-sided grooves,
  /// and the bends and valences of quads.
  std::array<Buffer<Float4>, 4> region;
  /// The moves of two low-pass filters. These follow the mesh's own sampling, which suits smooth
  /// shapes with few faces.
  std::array<Buffer<Float4>, 2> smoothing;

  static void members(const auto& self, auto& footprint) {
    footprint(self.points, self.edges, self.finest, self.finest_powers, self.region,
              self.smoothing);
  }
};

/// The squared distance from a face's normal to the mean of those across its edges.
float roughness(const Connectivity& connectivity, const FaceVectors& normals, std::size_t face);

}  // namespace facetflow::internal
