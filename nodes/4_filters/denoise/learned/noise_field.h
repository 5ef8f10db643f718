#pragma once

#include "facetflow/nodes/mesh/mesh.h"
#include "facetflow/nodes/numerics/float4.h"

namespace facetflow::internal {

/// The lanes of a Float4 that tells of the noise at one place. Each varies by about 1.
struct Impression {
  static constexpr int level = 0;  ///< Its root mean square in edge lengths, on the scale below.
  static constexpr int width = 1;  ///< From about −1 if it is white, to 1 for wide lumps.
  static constexpr int odds = 2;  ///< The logarithm of the odds that there is any, by `odds_scale`.
  static constexpr int detail = 3;  ///< How rough the true surface is under it.

  static constexpr float level_scale = 1.5F;  ///< One step of the level is e to this power.
  static constexpr float odds_scale = 4;
};

using Impressions = Field<Vertex, Float4>;

/// By vertex: the mean over its part. Where the mean over some 25 edges differs from that by more
/// than `chance`, it follows by the excess.
Buffer<Float4> pooled_over_parts(const Connectivity& connectivity, Buffer<Float4> values,
                                 Float4 chance);

/// The denoiser's one decision: what noise there is, and how sure that is. Each stage judges it
/// anew, and the next one works from that judgement.
///
/// One instrument made a part, so single faces do not decide. The field is the mean over the part,
/// and a region departs from that only as far as its own mean differs by more than chance.
struct NoiseField {
  NoiseField() = default;
  /// Before anything is known.
  explicit NoiseField(const Mesh& mesh);
  /// From a stage's impressions of the faces. `edges` are the lengths around the vertices: it is
  /// the noise's size that an instrument keeps, and not its share of an edge.
  NoiseField(const Mesh& mesh, std::span<const Float4> by_face, std::span<const float> edges);

  Impressions nearby;  ///< The mean over each vertex's faces.
  Impressions pooled;  ///< The field itself.

  static void members(auto& self, auto& archive) { archive(self.nearby, self.pooled); }
};

}  // namespace facetflow::internal
