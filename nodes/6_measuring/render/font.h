#pragma once

#include <cstddef>
#include <cstdint>
#include <string_view>
#include <vector>

namespace facetflow::internal {

/// One line of text in DejaVu Sans, as the share of each pixel that its letters cover.
struct TextLine {
  /// `size` is the height of the line in pixels.
  TextLine(std::string_view text, double size);

  static double width_of(std::string_view text, double size);

  std::size_t width;
  std::size_t height;
  std::vector<std::uint8_t> cover;
};

/// The build compiles it in.
std::string_view font_file(std::string_view name);

}  // namespace facetflow::internal
