#include <array>
#include <csetjmp>
#include <cstdio>

// clang-format off
#include <jpeglib.h>
#include <jerror.h>  // It needs jpeglib.h first.
// clang-format on

#include "facetflow/framework/error.h"
#include "facetflow/nodes/image/image.h"

namespace facetflow::internal {
namespace {

/// libjpeg reports errors by longjmp, so the calls that may fail run in frames without destructors.
class JpegReader {
 public:
  explicit JpegReader(std::string_view bytes) {
    state_.err = jpeg_std_error(&errors_);
    errors_.error_exit = raise;
    // It would only warn of a file that is cut short, and fill the rest with grey.
    errors_.emit_message = [](j_common_ptr state, int level) {
      if (level < 0 && state->err->msg_code == JWRN_JPEG_EOF) raise(state);
    };
    jpeg_create_decompress(&state_);
    state_.client_data = this;
    bytes_ = bytes;
  }
  ~JpegReader() { jpeg_destroy_decompress(&state_); }
  JpegReader(const JpegReader&) = delete;
  JpegReader& operator=(const JpegReader&) = delete;

  Image read() {
    guard([this] {
      jpeg_mem_src(&state_, reinterpret_cast<const unsigned char*>(bytes_.data()), bytes_.size());
      jpeg_read_header(&state_, TRUE);
    });
    const bool grey = state_.num_components == 1;
    state_.out_color_space = grey ? JCS_GRAYSCALE : JCS_RGB;
    Image image = Image::blank(state_.image_width, state_.image_height, grey ? 1 : 3, false);
    guard([&] {
      jpeg_start_decompress(&state_);
      while (state_.output_scanline < state_.output_height) {
        JSAMPROW row = &image.bytes[state_.output_scanline * image.row_bytes()];
        jpeg_read_scanlines(&state_, &row, 1);
      }
    });
    return image;
  }

 private:
  [[noreturn]] static void raise(j_common_ptr state) {
    auto* reader = static_cast<JpegReader*>(state->client_data);
    state->err->format_message(state, reader->message_.data());
    std::longjmp(reader->escape_, 1);
  }

  void guard(const auto& work) {
    if (setjmp(escape_) != 0) throw Error(std::string("invalid JPEG image: ") + message_.data());
    work();
  }

  jpeg_decompress_struct state_{};
  jpeg_error_mgr errors_{};
  std::jmp_buf escape_{};
  std::array<char, JMSG_LENGTH_MAX> message_{};
  std::string_view bytes_;
};

}  // namespace

Image decode_jpeg(std::string_view bytes) {
  return JpegReader(bytes).read();
}

}  // namespace facetflow::internal
