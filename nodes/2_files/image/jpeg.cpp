#include <array>
#include <csetjmp>
#include <cstdio>
#include <cstdlib>
#include <memory>
#include <vector>

// clang-format off
#include <jpeglib.h>
#include <jerror.h>  // It needs jpeglib.h first.
// clang-format on

#include "facetflow/framework/error.h"
#include "facetflow/nodes/image/image.h"

namespace facetflow::internal {
namespace {

/// A compressor or decompressor. libjpeg reports errors by longjmp, so the calls that may fail run
/// in frames without destructors.
template <class State>
class JpegCodec {
 public:
  explicit JpegCodec(const char* failure) : failure_(failure) {
    state.err = jpeg_std_error(&errors_);
    state.client_data = this;
    errors_.error_exit = raise;
    // It would only warn of a file that is cut short, and fill the rest with grey.
    errors_.emit_message = [](j_common_ptr common, int level) {
      if (level < 0 && common->err->msg_code == JWRN_JPEG_EOF) raise(common);
    };
  }
  ~JpegCodec() { jpeg_destroy(reinterpret_cast<j_common_ptr>(&state)); }
  JpegCodec(const JpegCodec&) = delete;
  JpegCodec& operator=(const JpegCodec&) = delete;

  void guard(const auto& work) {
    if (setjmp(escape_) != 0) throw Error(std::string(failure_) + message_.data());
    work();
  }

  State state{};

 private:
  [[noreturn]] static void raise(j_common_ptr common) {
    auto* codec = static_cast<JpegCodec*>(common->client_data);
    common->err->format_message(common, codec->message_.data());
    std::longjmp(codec->escape_, 1);
  }

  const char* failure_;
  jpeg_error_mgr errors_{};
  std::jmp_buf escape_{};
  std::array<char, JMSG_LENGTH_MAX> message_{};
};

constexpr int exif_marker = JPEG_APP0 + 1;
constexpr std::string_view exif_start{"Exif\0\0", 6};

using Allocated = std::unique_ptr<JOCTET, decltype(&std::free)>;

void read_header(std::string_view bytes, jpeg_decompress_struct& state) {
  jpeg_create_decompress(&state);
  jpeg_mem_src(&state, reinterpret_cast<const unsigned char*>(bytes.data()), bytes.size());
  for (const int marker : {exif_marker, JPEG_APP0 + 2}) jpeg_save_markers(&state, marker, 0xFFFF);
  jpeg_read_header(&state, TRUE);
}

/// Files with Adobe's marker store the inks inverted.
void inks_to_rgb(const std::vector<JSAMPLE>& inks, bool inverted, std::uint8_t* rgb) {
  const auto light = [&](std::size_t i) { return inverted ? inks[i] : 255 - inks[i]; };
  for (std::size_t first = 0; first < inks.size(); first += 4) {
    for (std::size_t k = 0; k < 3; ++k)
      *rgb++ = static_cast<std::uint8_t>((light(first + k) * light(first + 3) + 127) / 255);
  }
}

}  // namespace

bool is_cmyk_jpeg(std::string_view bytes) {
  JpegCodec<jpeg_decompress_struct> codec("");
  try {
    codec.guard([&] { read_header(bytes, codec.state); });
  } catch (const Error&) {
    return false;
  }
  return codec.state.out_color_space == JCS_CMYK;
}

Image decode_jpeg(std::string_view bytes) {
  JpegCodec<jpeg_decompress_struct> codec("invalid JPEG image: ");
  jpeg_decompress_struct& state = codec.state;
  JOCTET* icc = nullptr;
  unsigned icc_size = 0;
  codec.guard([&] {
    read_header(bytes, state);
    jpeg_read_icc_profile(&state, &icc, &icc_size);
  });
  const Allocated owner(icc, std::free);
  const bool grey = state.num_components == 1;
  const bool printed = state.out_color_space == JCS_CMYK;
  if (!printed) state.out_color_space = grey ? JCS_GRAYSCALE : JCS_RGB;
  Image image = Image::blank(state.image_width, state.image_height, grey ? 1 : 3, false);
  if (icc_size > 0 && printed) image.loss = "the colour profile of its CMYK inks";
  if (icc_size > 0 && !printed) image.profile.icc.assign(icc, icc + icc_size);
  for (const auto* marker = state.marker_list; marker != nullptr; marker = marker->next) {
    const std::string_view content(reinterpret_cast<const char*>(marker->data),
                                   marker->data_length);
    if (marker->marker == exif_marker && content.starts_with(exif_start) &&
        image.profile.png_chunks.empty())
      image.profile.png_chunks.emplace_back("eXIf", content.substr(exif_start.size()));
  }
  std::vector<JSAMPLE> inks(printed ? 4 * image.width : 0);
  codec.guard([&] {
    jpeg_start_decompress(&state);
    while (state.output_scanline < state.output_height) {
      std::uint8_t* target = &image.bytes[state.output_scanline * image.row_bytes()];
      JSAMPROW row = printed ? inks.data() : target;
      jpeg_read_scanlines(&state, &row, 1);
      inks_to_rgb(inks, state.saw_Adobe_marker != 0, target);
    }
  });
  return image;
}

std::string encode_jpeg(const Image& image, int quality) {
  JpegCodec<jpeg_compress_struct> codec("cannot encode a JPEG image: ");
  jpeg_compress_struct& state = codec.state;
  JOCTET* bytes = nullptr;
  unsigned long size = 0;
  std::string exif;
  for (const auto& [name, content] : image.profile.png_chunks) {
    if (name == "eXIf") exif.assign(exif_start).append(content);
  }
  std::vector<JSAMPLE> copy(image.row_bytes());  // libjpeg takes no constant rows.
  codec.guard([&] {
    jpeg_create_compress(&state);
    jpeg_mem_dest(&state, &bytes, &size);
    state.image_width = static_cast<JDIMENSION>(image.width);
    state.image_height = static_cast<JDIMENSION>(image.height);
    state.input_components = static_cast<int>(image.channels);
    state.in_color_space = image.channels == 1 ? JCS_GRAYSCALE : JCS_RGB;
    jpeg_set_defaults(&state);
    jpeg_set_quality(&state, quality, TRUE);
    // Colour at half the resolution would bleed across the borders of charts.
    state.comp_info[0].h_samp_factor = state.comp_info[0].v_samp_factor = 1;
    jpeg_start_compress(&state, TRUE);
    if (!exif.empty()) {
      jpeg_write_marker(&state, exif_marker, reinterpret_cast<const JOCTET*>(exif.data()),
                        static_cast<unsigned>(exif.size()));
    }
    if (const std::string& icc = image.profile.icc; !icc.empty()) {
      jpeg_write_icc_profile(&state, reinterpret_cast<const JOCTET*>(icc.data()),
                             static_cast<unsigned>(icc.size()));
    }
    while (state.next_scanline < state.image_height) {
      JSAMPROW row = copy.data();
      std::copy_n(&image.bytes[state.next_scanline * copy.size()], copy.size(), row);
      jpeg_write_scanlines(&state, &row, 1);
    }
    jpeg_finish_compress(&state);
  });
  const Allocated owner(bytes, std::free);
  return {bytes, bytes + size};
}

}  // namespace facetflow::internal
