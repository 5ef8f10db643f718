#pragma once

#include <algorithm>
#include <optional>

#include "facetflow/framework/buffer.h"
#include "facetflow/nodes/numerics/index.h"
#include "facetflow/nodes/numerics/vec3.h"

namespace facetflow::internal {

/// The lengths in which filters count their widths.
struct MeanLengths {
  double edge = 0;
  double spacing = 0;  ///< Between the centroids of adjacent faces.
};

/// What is known of a mesh that is never in memory, before it is filtered.
struct WholeMesh {
  std::size_t vertices = 0;  ///< Of its file.
  std::size_t triangles = 0;
  Point low{};
  Point high{};
  double radius = 0;  ///< The root mean square of its vertices' distances from their mean.
  double area = 0;
  MeanLengths lengths;
};

/// How a MeshFile is part of such a mesh. Each vertex of that is in the core of one tile. Around
/// the core lies a halo, so that filters find there what they would in the whole.
struct TileOfMesh {
  /// A weight for vertices that lack some of their faces, or stand for many others.
  static constexpr float at_cut = -1;

  WholeMesh whole;
  /// For a sample of patches from all over the whole: what its own cores had at the start.
  std::optional<MeanLengths> sampled;
  Buffer<Index> vertices;  ///< Their numbers in the whole, ascending. Stand-ins follow, with none.
  Buffer<Index> polygons;  ///< Likewise.
  /// By vertex: how much this tile's result counts. It is 1 in the core alone, and falls to 0.
  Buffer<float> weights;

  /// The tile's number for a vertex of the whole, or `no_index`.
  [[nodiscard]] Index find(std::size_t vertex) const {
    const auto place = std::ranges::lower_bound(vertices, vertex);
    return place != vertices.end() && *place == vertex
               ? static_cast<Index>(place - vertices.begin())
               : no_index;
  }

  static void members(auto& self, auto& archive) {
    archive(self.whole, self.sampled, self.vertices, self.polygons, self.weights);
  }
};

}  // namespace facetflow::internal
