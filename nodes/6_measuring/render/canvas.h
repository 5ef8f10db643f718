#pragma once

#include <optional>

#include "facetflow/nodes/image/image.h"
#include "facetflow/nodes/measure/color_map.h"

namespace facetflow::internal {

/// A picture to draw on, in pixels from its top left. What falls outside is left out.
class Canvas {
 public:
  /// Without a background it is transparent, and has an alpha channel.
  Canvas(std::size_t width, std::size_t height, const std::optional<Rgb>& background);

  /// Of text and lines. It stands out from the background.
  [[nodiscard]] const Rgb& ink() const { return ink_; }

  /// `picture` is in RGBA.
  void place(const Image& picture, std::size_t left, std::size_t top);
  /// A box whose sides may lie within pixels.
  void fill(double left, double top, double width, double height, const Rgb& color);

  struct Line {
    double x;
    double top;
    double size;    ///< Its height.
    double anchor;  ///< Where `x` lies along it: from 0 at its start to 1 at its end.
    double room;    ///< A line that is longer than this is set smaller, and then cut short.
  };
  void write(std::string_view text, Line line);

  [[nodiscard]] Image take() && { return std::move(image_); }

 private:
  void cover(std::ptrdiff_t x, std::ptrdiff_t y, const Rgb& color, double share);

  Image image_;
  Rgb ink_;
};

}  // namespace facetflow::internal
