#include <algorithm>
#include <array>
#include <cstdio>
#include <cstring>
#include <memory>
#include <vector>

#include <tiffio.h>

#include "facetflow/framework/error.h"
#include "facetflow/nodes/image/image.h"

namespace facetflow::internal {
namespace {

class TiffReader {
 public:
  explicit TiffReader(std::string_view bytes) : bytes_(bytes) {
    const std::unique_ptr<TIFFOpenOptions, decltype(&TIFFOpenOptionsFree)> options(
        TIFFOpenOptionsAlloc(), TIFFOpenOptionsFree);
    TIFFOpenOptionsSetMaxSingleMemAlloc(options.get(), largest_block);
    TIFFOpenOptionsSetErrorHandlerExtR(options.get(), keep_message, &error_);
    TIFFOpenOptionsSetWarningHandlerExtR(options.get(), keep_message, &warning_);
    tiff_.reset(TIFFClientOpenExt(
        "", "rm", this, take, [](thandle_t, void*, tmsize_t) -> tmsize_t { return -1; }, seek,
        [](thandle_t) { return 0; },
        [](thandle_t self) -> toff_t { return static_cast<TiffReader*>(self)->bytes_.size(); },
        nullptr, nullptr, options.get()));
    if (!tiff_) fail();
  }
  TiffReader(const TiffReader&) = delete;
  TiffReader& operator=(const TiffReader&) = delete;
  ~TiffReader() = default;

  Image read() {
    const auto colors = tag<std::uint16_t>(TIFFTAG_PHOTOMETRIC);
    const auto bits = tag<std::uint16_t>(TIFFTAG_BITSPERSAMPLE);
    const std::size_t channels = tag<std::uint16_t>(TIFFTAG_SAMPLESPERPIXEL);
    const std::size_t opaque = colors == PHOTOMETRIC_RGB ? 3 : 1;
    std::uint16_t extra_count = 0;
    const std::uint16_t* extras = nullptr;
    TIFFGetField(tiff_.get(), TIFFTAG_EXTRASAMPLES, &extra_count, &extras);
    const bool is_light = colors == PHOTOMETRIC_RGB || colors == PHOTOMETRIC_MINISBLACK;
    const bool plain = is_light && (bits == 8 || bits == 16) &&
                       (channels == opaque || channels == opaque + 1) &&
                       (extra_count == 0 || extras[0] != EXTRASAMPLE_ASSOCALPHA) &&
                       tag<std::uint16_t>(TIFFTAG_SAMPLEFORMAT) == SAMPLEFORMAT_UINT &&
                       tag<std::uint16_t>(TIFFTAG_ORIENTATION) == ORIENTATION_TOPLEFT;
    Image image = plain ? read_as_stored(channels, bits == 16) : read_converted(extra_count > 0);
    if (!plain && bits > 8) image.loss = "its depth of more than 8 bits";
    std::uint32_t size = 0;
    const char* icc = nullptr;
    if (TIFFGetField(tiff_.get(), TIFFTAG_ICCPROFILE, &size, &icc) == 0) return image;
    image.profile.icc.assign(icc, size);
    constexpr std::size_t space_at = 16;  // Where a profile names its colour space.
    if (image.profile.icc.find(image.channels < 3 ? "GRAY" : "RGB ", space_at) != space_at) {
      image.profile.icc.clear();
      image.loss = "its colour profile, which is for other channels";
    }
    return image;
  }

 private:
  static constexpr tmsize_t largest_block = tmsize_t{1} << 31U;

  static tmsize_t take(thandle_t handle, void* target, tmsize_t size) {
    auto& self = *static_cast<TiffReader*>(handle);
    if (self.at_ > self.bytes_.size()) return 0;
    const std::size_t taken =
        self.bytes_.copy(static_cast<char*>(target), static_cast<std::size_t>(size), self.at_);
    self.at_ += taken;
    return static_cast<tmsize_t>(taken);
  }

  static toff_t seek(thandle_t handle, toff_t offset, int whence) {
    auto& self = *static_cast<TiffReader*>(handle);
    if (whence != SEEK_CUR) self.at_ = whence == SEEK_END ? self.bytes_.size() : 0;
    return self.at_ += offset;
  }

  [[gnu::format(printf, 4, 0)]] static int keep_message(TIFF* /*tiff*/, void* target,
                                                        const char* /*module*/, const char* format,
                                                        va_list arguments) {
    std::array<char, 256> message{};
    if (std::vsnprintf(message.data(), message.size(), format, arguments) > 0)
      *static_cast<std::string*>(target) = message.data();
    return 1;
  }

  [[noreturn]] void fail() const {
    throw Error("invalid or unsupported TIFF image: " + (error_.empty() ? warning_ : error_));
  }

  template <class T>
  [[nodiscard]] T tag(std::uint32_t name) const {
    T value = 0;
    TIFFGetFieldDefaulted(tiff_.get(), name, &value);
    return value;
  }

  [[nodiscard]] Image blank(std::size_t channels, bool deep) const {
    return Image::blank(tag<std::uint32_t>(TIFFTAG_IMAGEWIDTH),
                        tag<std::uint32_t>(TIFFTAG_IMAGELENGTH), channels, deep);
  }

  /// A block is a strip or a tile, of all channels or of one.
  Image read_as_stored(std::size_t channels, bool deep) {
    Image image = blank(channels, deep);
    const bool tiled = TIFFIsTiled(tiff_.get()) != 0;
    const std::size_t width = tiled ? tag<std::uint32_t>(TIFFTAG_TILEWIDTH) : image.width;
    const std::size_t height =
        tag<std::uint32_t>(tiled ? TIFFTAG_TILELENGTH : TIFFTAG_ROWSPERSTRIP);
    const std::size_t planes =
        tag<std::uint16_t>(TIFFTAG_PLANARCONFIG) == PLANARCONFIG_SEPARATE ? channels : 1;
    const std::size_t pixel_bytes = image.row_bytes() / image.width;
    const std::size_t part_bytes = pixel_bytes / planes;
    const tmsize_t size = tiled ? TIFFTileSize(tiff_.get()) : TIFFStripSize(tiff_.get());
    if (size <= 0 || size > largest_block || width * height == 0) fail();
    Buffer<std::uint8_t> block(static_cast<std::size_t>(size));
    const auto decode = tiled ? TIFFReadEncodedTile : TIFFReadEncodedStrip;
    std::uint32_t number = 0;
    for (std::size_t plane = 0; plane < planes; ++plane) {
      for (std::size_t top = 0; top < image.height; top += height) {
        for (std::size_t left = 0; left < image.width; left += width) {
          const std::size_t rows = std::min(height, image.height - top);
          const std::size_t columns = std::min(width, image.width - left);
          if (decode(tiff_.get(), number++, block.data(), size) <
              static_cast<tmsize_t>(rows * width * part_bytes))
            fail();
          for (std::size_t i = 0; i < rows * columns; ++i) {
            const std::size_t pixel = (top + i / columns) * image.width + left + i % columns;
            std::memcpy(&image.bytes[pixel * pixel_bytes + plane * part_bytes],
                        &block[(i / columns * width + i % columns) * part_bytes], part_bytes);
          }
        }
      }
    }
    return image;
  }

  /// libtiff turns palettes, inks and the rest into 8 bits of RGB, multiplied by alpha.
  Image read_converted(bool has_alpha) {
    Image image = blank(has_alpha ? 4 : 3, false);
    std::vector<std::uint32_t> pixels(image.size());
    if (TIFFReadRGBAImageOriented(tiff_.get(), static_cast<std::uint32_t>(image.width),
                                  static_cast<std::uint32_t>(image.height), pixels.data(),
                                  ORIENTATION_TOPLEFT, 1) == 0)
      fail();
    std::uint8_t* target = image.bytes.data();
    for (const std::uint32_t pixel : pixels) {
      const std::uint32_t alpha = TIFFGetA(pixel);
      for (const std::uint32_t level : {TIFFGetR(pixel), TIFFGetG(pixel), TIFFGetB(pixel)}) {
        *target++ = static_cast<std::uint8_t>(
            std::min(255U, (255 * level + alpha / 2) / std::max(alpha, 1U)));
      }
      if (has_alpha) *target++ = static_cast<std::uint8_t>(alpha);
    }
    return image;
  }

  std::string_view bytes_;
  std::size_t at_ = 0;
  std::string error_;
  std::string warning_;
  std::unique_ptr<TIFF, decltype(&TIFFClose)> tiff_{nullptr, TIFFClose};
};

}  // namespace

Image decode_tiff(std::string_view bytes) {
  return TiffReader(bytes).read();
}

}  // namespace facetflow::internal
