// Textures, to and from arrays of rows, columns and channels.
#include <cstring>

#include "facetflow/framework/error.h"
#include "facetflow/nodes/image/image.h"
#include "tools/python/core/arrays.h"
#include "tools/python/core/bindings.h"
#include "tools/python/core/worker.h"

namespace facetflow::python {
namespace {

template <class Channel>
nb::bytes png_of(const Items<Channel>& pixels) {
  if (pixels.ndim() != 3 || pixels.shape(2) < 1 || pixels.shape(2) > 4)
    throw Error("a texture has rows, columns and 1 to 4 channels");
  std::string png;
  without_gil([&] {
    auto image = internal::Image::blank(pixels.shape(1), pixels.shape(0), pixels.shape(2),
                                        sizeof(Channel) == 2);
    std::memcpy(image.bytes.data(), pixels.data(), pixels.nbytes());
    png = encode_png(image);
  });
  return nb::bytes(png.data(), png.size());
}

nb::object pixels_of(const nb::bytes& file) {
  const std::string_view content(file.c_str(), file.size());
  internal::Image image;
  without_gil([&] { image = internal::decode_image(content); });
  const nb::object flat = image.deep ? array_of<std::uint16_t>(std::move(image.bytes))
                                     : array_of<std::uint8_t>(std::move(image.bytes));
  return flat.attr("reshape")(image.height, image.width, image.channels);
}

}  // namespace

void bind_images(nb::module_& module) {
  module.def("png_of", png_of<std::uint8_t>, nb::arg().noconvert());
  module.def("png_of", png_of<std::uint16_t>, nb::arg().noconvert());
  module.def("pixels_of", pixels_of);
}

}  // namespace facetflow::python
