#pragma once

#include "facetflow/nodes/image/image.h"
#include "facetflow/nodes/render/paint.h"

namespace facetflow::internal {

/// How a surface is lit and drawn.
struct Style {
  bool smooth = true;
  /// Where the lamp is: in degrees clockwise from the top of the picture, and above its plane.
  double light_azimuth = 315;
  double light_elevation = 45;
  bool shadows = true;
  bool occlusion = true;
  bool wireframe = false;
  int antialiasing = 3;  ///< Samples along each side of a pixel.
};

/// One view of a mesh, in RGBA. It is transparent where the mesh is not.
Image render(const Mesh& mesh, const Camera& camera, const Style& style, const Paint& paint);

}  // namespace facetflow::internal
