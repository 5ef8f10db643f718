#pragma once

#include <optional>
#include <vector>

#include "facetflow/nodes/render/legend.h"
#include "facetflow/nodes/render/render.h"

namespace facetflow::internal {

/// A finished picture: one or more views at one scale, and what explains them.
struct Figure {
  struct Panel {
    Mesh mesh;
    Paint paint;
    std::string label;
    /// Added to the figure's azimuth, and in place of its elevation.
    double turn = 0;
    std::optional<double> elevation;
  };

  std::vector<Panel> panels;
  std::size_t rows = 1;
  Mesh framed;  ///< It just fits each panel.
  View view;    ///< Its size is that of all panels together.
  Style style;
  std::optional<Rgb> background = Rgb{255, 255, 255};
  /// These two add a strip below.
  std::optional<Legend> legend;
  std::optional<std::string> scale_bar_unit;
  std::optional<Point> ring;  ///< A place to draw the eye to.
  Warn warn;                  ///< Told if the mesh is not in view.

  /// Makes a sheet of the one panel: from the front, the right and the top, and their opposites.
  void show_six_sides();
  [[nodiscard]] Image draw() const;
};

/// A picture of a mesh in its own colours, or in the plain one if a texture cannot be decoded.
Image snapshot(const Mesh& mesh, const Mesh& framed, const View& view, const Style& style = {});

/// The symbol of the unit that a mesh's file states, or else "units".
std::string length_unit_of(const Mesh& mesh);

}  // namespace facetflow::internal
