#pragma once

#include <cstdint>
#include <functional>
#include <optional>

#include "facetflow/nodes/image/image.h"
#include "facetflow/nodes/measure/color_map.h"

namespace facetflow::internal {

struct View {
  int width = 800;
  int height = 600;
  bool z_up = true;  ///< Otherwise y is.
  double azimuth = 30;
  double elevation = 25;
  double zoom = 1;
  /// What is in the middle, from -1 to 1 across the unzoomed picture.
  double pan_x = 0;
  double pan_y = 0;
  bool wireframe = false;
};

inline constexpr Point plain_color{0.84, 0.87, 0.93};

/// The colour of a point of a face, from 0 to 1, given the weights of its corners.
using Paint = std::function<Point(Index face, const std::array<double, 3>& weights)>;

/// A flat-shaded orthographic picture on white, in which `framed` just fits.
Image render(const Mesh& mesh, const Mesh& framed, const View& view, const Paint& paint);

/// The mesh's own textures or vertex colours, or else a plain one.
Paint own_colors(const Mesh& mesh);

/// Pictures of a field. Numbers get a legend, whose `top` is as for a ColorScale.
/// @throws Error if the field belongs to another mesh.
Image render_selection(const Mesh& mesh, const Mesh& framed, const View& view,
                       const Selection& selection);
template <class Domain>
Image render_field(const Mesh& mesh, const Mesh& framed, const View& view,
                   const Field<Domain, double>& field, double top);

/// Adds a strip below the picture, with the colours of `scale` and their values.
void append_legend(Image& image, const ColorScale& scale);

}  // namespace facetflow::internal
