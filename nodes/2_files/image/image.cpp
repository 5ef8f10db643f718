#include "facetflow/nodes/image/image.h"

#include <algorithm>
#include <cstring>

#include <fmt/format.h>

#include "facetflow/framework/error.h"

namespace facetflow::internal {
namespace {

double level_at(const Image& image, std::size_t index) {
  if (!image.deep) return image.bytes[index] / 255.0;
  std::uint16_t value = 0;
  std::memcpy(&value, &image.bytes[2 * index], sizeof value);
  return value / 65535.0;
}

void set_level(Image& image, std::size_t index, double level) {
  const auto value = static_cast<std::uint16_t>(
      std::lrint(std::clamp(level, 0.0, 1.0) * (image.deep ? 65535 : 255)));
  if (image.deep) {
    std::memcpy(&image.bytes[2 * index], &value, sizeof value);
  } else {
    image.bytes[index] = static_cast<std::uint8_t>(value);
  }
}

}  // namespace

Image Image::blank(std::size_t width, std::size_t height, std::size_t channels, bool deep) {
  constexpr std::size_t most_pixels = std::size_t{1} << 28U;
  if (width * height == 0 || width * height > most_pixels) {
    throw Error(fmt::format("the image is {} × {}, but may have from 1 to {} pixels", width, height,
                            most_pixels));
  }
  Image image{width, height, channels, deep};
  image.bytes.resize(height * image.row_bytes());
  return image;
}

Point Image::color(std::size_t pixel) const {
  const std::size_t step = channels >= 3 ? 1 : 0;
  return {level_at(*this, pixel * channels), level_at(*this, pixel * channels + step),
          level_at(*this, pixel * channels + 2 * step)};
}

double Image::alpha(std::size_t pixel) const {
  return channels % 2 == 0 ? level_at(*this, (pixel + 1) * channels - 1) : 1;
}

void Image::set_color(std::size_t pixel, const Point& color) {
  if (channels < 3) {
    set_level(*this, pixel * channels, (color.x + color.y + color.z) / 3);
    return;
  }
  std::size_t index = pixel * channels;
  for (const double level : {color.x, color.y, color.z}) set_level(*this, index++, level);
}

std::size_t Image::pixel_at(const Point& uv) const {
  const auto wrapped = [](double share, std::size_t size) {
    return std::min(
        static_cast<std::size_t>((share - std::floor(share)) * static_cast<double>(size)),
        size - 1);
  };
  return wrapped(1 - uv.y, height) * width + wrapped(uv.x, width);
}

const char* mime_type(std::string_view image) {
  if (image.starts_with("\x89PNG")) return "image/png";
  return image.starts_with("\xFF\xD8") ? "image/jpeg" : nullptr;
}

Image decode_image(std::string_view bytes) {
  if (bytes.starts_with("\x89PNG")) return decode_png(bytes);
  if (bytes.starts_with("\xFF\xD8")) return decode_jpeg(bytes);
  if (bytes.starts_with("II") || bytes.starts_with("MM")) return decode_tiff(bytes);
  throw Error("it is not a PNG, JPEG or TIFF image");
}

}  // namespace facetflow::internal
