#pragma once

#include "facetflow/nodes/scales/alignment.h"
#include "facetflow/nodes/scales/coating.h"

namespace facetflow::internal {

/// The place on the source of one vertex of the target.
struct Match {
  Index face = 0;
  std::array<double, 3> weights{};
  Matrix3 rotation;  ///< From the source's local frame to the target's.
  double scale = 0;  ///< The target's size over the source's; 0 if there is no match.

  template <class Value>
  [[nodiscard]] auto interpolate(const Mesh& source, const Value& value) const {
    const auto [a, b, c] = source.triangles()[face];
    return weights[0] * value(a) + weights[1] * value(b) + weights[2] * value(c);
  }

  [[nodiscard]] Point point(const Mesh& source) const {
    return interpolate(source, [&](Index vertex) { return source.points()[vertex]; });
  }

  [[nodiscard]] Point normal(const Mesh& source, const VertexVectors& normals) const {
    return normalized(
        interpolate(source, [&](Index vertex) { return normals[vertex].as<double>(); }));
  }
};

struct Matches {
  /// Of every `step`th vertex of the target.
  /// @throws Error if texture coordinates are needed and missing.
  Matches(const Mesh& target, const Mesh& base, Correspondence correspondence,
          std::size_t step = 1);

  [[nodiscard]] double mean_scale() const;

  Buffer<Match> by_vertex;
  /// Lays the whole target on the source. Texture coordinates give none.
  std::optional<Similarity> pose;
};

/// At the nearest point of `base`, whose surface is `index`. Its rotation and scale are not set.
Match nearest_match(const Mesh& base, const SurfaceIndex& index, const Point& point);

}  // namespace facetflow::internal
