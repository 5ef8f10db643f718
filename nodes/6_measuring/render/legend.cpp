#include <algorithm>
#include <array>

#include <fmt/core.h>

#include "facetflow/nodes/render/render.h"

namespace facetflow::internal {
namespace {

// The characters of a number, as five columns of seven dots with the top one in the lowest bit.
constexpr std::string_view characters = "0123456789.-+e";
constexpr std::array<std::array<std::uint8_t, 5>, characters.size()> glyphs{{
    {0x3E, 0x41, 0x41, 0x41, 0x3E},
    {0x00, 0x42, 0x7F, 0x40, 0x00},
    {0x62, 0x51, 0x49, 0x49, 0x46},
    {0x22, 0x41, 0x49, 0x49, 0x36},
    {0x18, 0x14, 0x12, 0x7F, 0x10},
    {0x2F, 0x49, 0x49, 0x49, 0x31},
    {0x3E, 0x49, 0x49, 0x49, 0x32},
    {0x01, 0x01, 0x71, 0x0D, 0x03},
    {0x36, 0x49, 0x49, 0x49, 0x36},
    {0x26, 0x49, 0x49, 0x49, 0x3E},
    {0x00, 0x60, 0x60, 0x00, 0x00},
    {0x08, 0x08, 0x08, 0x08, 0x08},
    {0x08, 0x08, 0x3E, 0x08, 0x08},
    {0x38, 0x54, 0x54, 0x54, 0x18},
}};

/// Draws in square dots of several pixels, from a given row down.
class Strip {
 public:
  Strip(Image& image, std::size_t top, std::size_t dot) : image_(&image), top_(top), dot_(dot) {}

  void put(std::size_t x, std::size_t y, const Rgb& color) {
    for (std::size_t row = top_ + y * dot_; row < top_ + (y + 1) * dot_; ++row) {
      for (std::size_t column = x * dot_; column < std::min((x + 1) * dot_, image_->width);
           ++column) {
        std::ranges::copy(color, &image_->bytes[3 * (row * image_->width + column)]);
      }
    }
  }

  void write_centered(std::string_view text, std::size_t middle, std::size_t y) {
    std::size_t x = middle - std::min(middle, 3 * text.size());
    for (const char c : text) {
      const std::size_t glyph = characters.find(c);
      for (std::size_t i = 0; glyph < glyphs.size() && i < std::size_t{5} * 7; ++i) {
        if ((glyphs[glyph][i / 7] & (1U << i % 7)) != 0) put(x + i / 7, y + i % 7, {40, 40, 40});
      }
      x += 6;
    }
  }

 private:
  Image* image_;
  std::size_t top_;
  std::size_t dot_;
};

}  // namespace

void append_legend(Image& image, const ColorScale& scale) {
  constexpr std::size_t strip_dots = 22;
  const std::size_t dot = std::max<std::size_t>(1, (image.width + 200) / 300);
  Strip strip(image, image.height, dot);
  image.height += strip_dots * dot;
  image.bytes.resize(image.height * image.row_bytes(), 255);

  const std::size_t left = image.width / dot / 6;
  const std::size_t length = 4 * left;
  const auto value_at = [&](std::size_t step) {
    return std::lerp(
        scale.bottom(), scale.top(),
        static_cast<double>(step) / static_cast<double>(std::max<std::size_t>(length, 1)));
  };
  for (std::size_t step = 0; step <= length; ++step) {
    for (std::size_t y = 2; y < 8; ++y) strip.put(left + step, y, scale(value_at(step)));
  }
  for (const std::size_t step : {std::size_t{0}, length / 2, length}) {
    strip.put(left + step, 8, {40, 40, 40});
    strip.put(left + step, 9, {40, 40, 40});
    strip.write_centered(fmt::format("{:.3g}", value_at(step)), left + step, 12);
  }
}

}  // namespace facetflow::internal
