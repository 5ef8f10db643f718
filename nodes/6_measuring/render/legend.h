#pragma once

#include <string>

#include "facetflow/nodes/render/canvas.h"

/// What stands below a picture, to say what its colours and lengths mean.
namespace facetflow::internal {

/// A part of the strip below a picture.
struct Strip {
  /// In lines of text.
  static constexpr double height = 4.2;

  double left;
  double top;
  double width;
  double line;  ///< The height of its text.
};

struct Legend {
  ColorScale scale;
  std::string name;
  std::string unit;

  /// "height (mm)".
  [[nodiscard]] std::string title() const;
  /// The value at an end, and how far the field goes beyond it: "≥ 2 (max 7.5)".
  [[nodiscard]] std::string bottom_label() const;
  [[nodiscard]] std::string top_label() const;
};

/// An end beyond which there are values is pointed.
void draw_legend(Canvas& canvas, const Strip& strip, const Legend& legend);

/// A bar of a round length. `pixel_length` is in the `unit`.
void draw_scale_bar(Canvas& canvas, const Strip& strip, double pixel_length, std::string_view unit);

}  // namespace facetflow::internal
