#pragma once

#include <cstdint>
#include <string>
#include <string_view>

#include "facetflow/framework/buffer.h"
#include "facetflow/nodes/numerics/vec3.h"

namespace facetflow::internal {

/// Pixels in rows from the top, each with 1 to 4 channels: grey or RGB, and then perhaps alpha.
struct Image {
  /// With its bytes unset. @throws Error if it would be empty or larger than 16384 × 16384.
  static Image blank(std::size_t width, std::size_t height, std::size_t channels, bool deep);

  [[nodiscard]] std::size_t size() const { return width * height; }
  [[nodiscard]] std::size_t row_bytes() const { return width * channels * (deep ? 2 : 1); }

  /// These count pixels row by row, and colours from 0 to 1. Setting clamps, and leaves alpha
  /// alone.
  [[nodiscard]] Point color(std::size_t pixel) const;
  [[nodiscard]] double alpha(std::size_t pixel) const;
  void set_color(std::size_t pixel, const Point& color);

  /// The pixel at texture coordinates whose v runs upwards, and which repeat.
  [[nodiscard]] std::size_t pixel_at(const Point& uv) const;

  std::size_t width = 0;
  std::size_t height = 0;
  std::size_t channels = 3;
  bool deep = false;  ///< 16 bits a channel, in the machine's byte order, instead of 8.
  Buffer<std::uint8_t> bytes;
};

/// A PNG or JPEG image, whatever its name says. @throws Error
Image decode_image(std::string_view bytes);
Image decode_png(std::string_view bytes);
Image decode_jpeg(std::string_view bytes);
std::string encode_png(const Image& image);

}  // namespace facetflow::internal
