#include "facetflow/nodes/render/canvas.h"

#include <algorithm>

#include "facetflow/framework/support/encoding.h"
#include "facetflow/framework/support/text.h"
#include "facetflow/nodes/render/font.h"

namespace facetflow::internal {

Canvas::Canvas(std::size_t width, std::size_t height, const std::optional<Rgb>& background)
    : image_(Image::blank(width, height, background ? 3 : 4, false)),
      ink_(background && (*background)[1] < 110 ? Rgb{235, 235, 235} : Rgb{30, 30, 30}) {
  const Rgb color = background.value_or(Rgb{255, 255, 255});
  for (std::size_t i = 0; i < image_.bytes.size(); i += image_.channels) {
    std::ranges::copy(color, &image_.bytes[i]);
    if (!background) image_.bytes[i + 3] = 0;
  }
}

void Canvas::cover(std::ptrdiff_t x, std::ptrdiff_t y, const Rgb& color, double share) {
  const auto column = static_cast<std::size_t>(x);
  const auto row = static_cast<std::size_t>(y);
  if (column >= image_.width || row >= image_.height || share <= 0) return;
  const std::size_t pixel = row * image_.width + column;
  const double below = (1 - share) * image_.alpha(pixel);
  std::uint8_t* bytes = &image_.bytes[pixel * image_.channels];
  const auto byte = [](double level) { return static_cast<std::uint8_t>(std::lrint(level)); };
  for (std::size_t k = 0; k < 3; ++k)
    bytes[k] = byte((share * color[k] + below * bytes[k]) / (share + below));
  if (image_.channels == 4) bytes[3] = byte(255 * (share + below));
}

void Canvas::place(const Image& picture, std::size_t left, std::size_t top) {
  for (std::size_t pixel = 0; pixel < picture.size(); ++pixel) {
    const std::uint8_t* rgba = &picture.bytes[4 * pixel];
    cover(static_cast<std::ptrdiff_t>(left + pixel % picture.width),
          static_cast<std::ptrdiff_t>(top + pixel / picture.width), {rgba[0], rgba[1], rgba[2]},
          rgba[3] / 255.0);
  }
}

void Canvas::fill(double left, double top, double width, double height, const Rgb& color) {
  const auto overlap = [](long pixel, double from, double length) {
    const auto start = static_cast<double>(pixel);
    return std::min(start + 1, from + length) - std::max(start, from);
  };
  for (long y = std::lround(std::floor(top)); overlap(y, top, height) > 0; ++y) {
    for (long x = std::lround(std::floor(left)); overlap(x, left, width) > 0; ++x)
      cover(x, y, color, overlap(x, left, width) * overlap(y, top, height));
  }
}

void Canvas::write(std::string_view text, Line line) {
  std::string shown = shorten(text, 200);
  const double size =
      line.size * std::clamp(line.room / (TextLine::width_of(shown, line.size) + 1), 0.7, 1.0);
  for (std::size_t kept = character_count(shown);
       kept > 1 && TextLine::width_of(shown, size) > line.room;)
    shown = shorten(text, --kept);
  const TextLine letters(shown, size);
  const long left = std::lround(line.x - line.anchor * TextLine::width_of(shown, size));
  const long top = std::lround(line.top + 0.8 * (line.size - size));
  for (std::size_t i = 0; i < letters.cover.size(); ++i) {
    cover(left + static_cast<long>(i % letters.width), top + static_cast<long>(i / letters.width),
          ink_, letters.cover[i] / 255.0);
  }
}

}  // namespace facetflow::internal
