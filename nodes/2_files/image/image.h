#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "facetflow/framework/buffer.h"
#include "facetflow/nodes/numerics/vec3.h"

namespace facetflow::internal {

/// What says how an image's numbers are to be shown.
struct ColorProfile {
  std::string icc;
  /// The names and contents of a PNG image's chunks for gamma, primaries, resolution and Exif.
  std::vector<std::pair<std::string, std::string>> png_chunks;
};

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
  ColorProfile profile;
  std::string loss;  ///< What decoding could not keep, in words, if anything.
};

/// "image/png" or "image/jpeg", by the content. Null for the kinds that not every program shows.
const char* mime_type(std::string_view image);

/// Whether it is a JPEG image of four inks, which glTF does not allow.
bool is_cmyk_jpeg(std::string_view bytes);

/// A PNG, JPEG or TIFF image, whatever its name says. @throws Error
Image decode_image(std::string_view bytes);
Image decode_png(std::string_view bytes);
Image decode_jpeg(std::string_view bytes);
Image decode_tiff(std::string_view bytes);

std::string encode_png(const Image& image);
/// For an image of 8 bits without alpha. The quality is from 1 to 100.
std::string encode_jpeg(const Image& image, int quality);

}  // namespace facetflow::internal
