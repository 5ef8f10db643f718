#pragma once

#include "facetflow/nodes/remesh/edit/features.h"

namespace facetflow::internal {

/// What one sees of a surface beyond its shape, as numbers at its corners. A difference in one is
/// worth as much as the same distance.
struct Channels {
  static constexpr std::size_t most = 16;

  /// Texture coordinates count by how far the texture slips over the surface, and morph
  /// targets by how far they move it. From black to white is worth `contrast`, and so is from one
  /// label or joint to another. All is then multiplied by `weight`.
  Channels(const Features& features, double contrast, double weight);

  [[nodiscard]] std::span<const float> at(Index halfedge) const {
    return std::span(values).subspan(halfedge * count, count);
  }

  std::size_t count = 0;
  Buffer<float> values;
};

}  // namespace facetflow::internal
