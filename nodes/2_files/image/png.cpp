#include <csetjmp>
#include <memory>
#include <ranges>
#include <span>
#include <vector>

#include <png.h>
#include <zlib.h>

#include "facetflow/framework/error.h"
#include "facetflow/nodes/image/image.h"

namespace facetflow::internal {
namespace {

/// libpng reports errors by longjmp, so the calls that may fail run in frames without destructors.
struct Failure {
  static void raise(png_structp png, png_const_charp message) {
    *static_cast<std::string*>(png_get_error_ptr(png)) = message;
    png_longjmp(png, 1);
  }

  static void ignore(png_structp /*png*/, png_const_charp /*message*/) {}

  /// Returns whether `work` finished.
  static bool guard(png_structp png, const auto& work) {
    if (setjmp(png_jmpbuf(png)) != 0) return false;
    work();
    return true;
  }
};

/// As libpng takes them: each name with a zero after it.
constexpr std::string_view kept_chunks{"gAMA\0cHRM\0sRGB\0cICP\0pHYs\0eXIf\0", 30};

ColorProfile profile_of(png_structp png, png_infop info) {
  ColorProfile profile;
  png_unknown_chunkp chunks = nullptr;
  const auto count = static_cast<std::size_t>(png_get_unknown_chunks(png, info, &chunks));
  for (const png_unknown_chunk& chunk : std::span(chunks, count)) {
    profile.png_chunks.emplace_back(reinterpret_cast<const char*>(chunk.name),
                                    std::string(chunk.data, chunk.data + chunk.size));
  }
  png_charp name = nullptr;
  int compression = 0;
  png_bytep icc = nullptr;
  png_uint_32 size = 0;
  if (png_get_iCCP(png, info, &name, &compression, &icc, &size) != 0)
    profile.icc.assign(icc, icc + size);
  return profile;
}

/// png_set_iCCP would refuse some profiles that cameras write, so the chunk is made here.
auto chunks_for(const ColorProfile& profile) {
  auto chunks = profile.png_chunks;
  if (profile.icc.empty()) return chunks;
  uLongf size = compressBound(profile.icc.size());
  std::string packed(size, '\0');
  if (compress(reinterpret_cast<Bytef*>(packed.data()), &size,
               reinterpret_cast<const Bytef*>(profile.icc.data()), profile.icc.size()) != Z_OK)
    throw std::bad_alloc();
  chunks.emplace_back("iCCP", std::string("ICC profile\0\0", 13).append(packed, 0, size));
  return chunks;
}

}  // namespace

Image decode_png(std::string_view bytes) {
  std::string error;
  png_structp png =
      png_create_read_struct(PNG_LIBPNG_VER_STRING, &error, Failure::raise, Failure::ignore);
  png_infop info = png_create_info_struct(png);
  const auto release = [&](void*) { png_destroy_read_struct(&png, &info, nullptr); };
  const std::unique_ptr<void, decltype(release)> cleanup(png, release);
  const auto take = [](png_structp stream, png_bytep data, std::size_t size) {
    std::string_view& rest = *static_cast<std::string_view*>(png_get_io_ptr(stream));
    if (size > rest.size()) png_error(stream, "it is cut short");
    rest.remove_prefix(rest.copy(reinterpret_cast<char*>(data), size));
  };
  const auto attempt = [&](const auto& work) {
    if (info == nullptr || !Failure::guard(png, work)) throw Error("invalid PNG image: " + error);
  };
  attempt([&] {
    png_set_read_fn(png, &bytes, take);
    png_set_keep_unknown_chunks(png, PNG_HANDLE_CHUNK_ALWAYS,
                                reinterpret_cast<png_const_bytep>(kept_chunks.data()),
                                kept_chunks.size() / 5);
    png_read_info(png, info);
    png_set_expand(png);  // Palettes, small depths and transparent colours.
    png_set_swap(png);
    png_set_interlace_handling(png);
    png_read_update_info(png, info);
  });
  Image image = Image::blank(png_get_image_width(png, info), png_get_image_height(png, info),
                             png_get_channels(png, info), png_get_bit_depth(png, info) == 16);
  image.profile = profile_of(png, info);
  std::vector<png_bytep> rows(image.height);
  for (std::size_t row = 0; row < rows.size(); ++row)
    rows[row] = &image.bytes[row * image.row_bytes()];
  attempt([&] { png_read_image(png, rows.data()); });
  return image;
}

std::string encode_png(const Image& image) {
  constexpr std::array color_types{PNG_COLOR_TYPE_GRAY, PNG_COLOR_TYPE_GRAY_ALPHA,
                                   PNG_COLOR_TYPE_RGB, PNG_COLOR_TYPE_RGBA};
  std::string error;
  std::string bytes;
  const auto chunks = chunks_for(image.profile);
  png_structp png =
      png_create_write_struct(PNG_LIBPNG_VER_STRING, &error, Failure::raise, Failure::ignore);
  png_infop info = png_create_info_struct(png);
  const auto append = [](png_structp stream, png_bytep data, std::size_t size) {
    static_cast<std::string*>(png_get_io_ptr(stream))
        ->append(reinterpret_cast<const char*>(data), size);
  };
  const bool written =
      info != nullptr && Failure::guard(png, [&] {
        png_set_write_fn(png, &bytes, append, nullptr);
        png_set_IHDR(png, info, static_cast<png_uint_32>(image.width),
                     static_cast<png_uint_32>(image.height), image.deep ? 16 : 8,
                     color_types.at(image.channels - 1), PNG_INTERLACE_NONE,
                     PNG_COMPRESSION_TYPE_DEFAULT, PNG_FILTER_TYPE_DEFAULT);
        png_set_compression_level(png, 3);
        png_write_info(png, info);
        for (const auto& [name, content] : chunks) {
          png_write_chunk(png, reinterpret_cast<png_const_bytep>(name.c_str()),
                          reinterpret_cast<png_const_bytep>(content.data()), content.size());
        }
        if (image.deep) png_set_swap(png);
        for (const std::size_t row : std::views::iota(std::size_t{0}, image.height))
          png_write_row(png, &image.bytes[row * image.row_bytes()]);
        png_write_end(png, nullptr);
      });
  png_destroy_write_struct(&png, &info);
  if (!written) throw Error("cannot encode a PNG image: " + error);
  return bytes;
}

}  // namespace facetflow::internal
