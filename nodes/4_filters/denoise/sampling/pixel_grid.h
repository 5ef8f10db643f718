#pragma once

#include <optional>

#include "facetflow/nodes/mesh/mesh.h"

namespace facetflow::internal {

/// The sampling of a range image or a height field. Seen from one point, its vertices form straight
/// rows whatever their depths, so all of its noise lies along the lines of sight.
struct PixelGrid {
  /// Unit vectors along those lines, to the side that the faces look to.
  VertexVectors rays;
  /// They meet in a camera, and are not parallel.
  bool perspective = false;
  /// If they are parallel: what the heights along them have been rounded to multiples of, or 0.
  double step = 0;

  static void members(auto& self, auto& archive) {
    archive(self.rays, self.perspective, self.step);
  }
};

/// Finds the grid in any pose, with holes and either diagonal. A flat one has no rays to find.
std::optional<PixelGrid> find_pixel_grid(const Mesh& mesh);

/// The same, or else the vertical of a height field off any grid, which shows if its heights have
/// been rounded to terraces.
std::optional<PixelGrid> find_rays(const Mesh& mesh);

/// Like update_vertices, but each vertex moves only along its ray, and starts by raising its faces
/// by their `lifts`.
Mesh fit_along_rays(const Mesh& mesh, const VertexVectors& rays, const FaceVectors& normals,
                    const FaceScalars& lifts, int steps);

}  // namespace facetflow::internal
