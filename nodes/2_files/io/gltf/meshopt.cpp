#include <meshoptimizer.h>

#include "facetflow/framework/support/text.h"
#include "facetflow/nodes/io/gltf/asset.h"

namespace facetflow::internal::gltf {
namespace {

using StreamFilter = void (*)(void*, std::size_t, std::size_t);

/// The library only asserts these conditions.
StreamFilter filter_of(const std::string& name, std::size_t stride) {
  if (name == "NONE") return nullptr;
  if (name == "OCTAHEDRAL" && (stride == 4 || stride == 8)) return meshopt_decodeFilterOct;
  if (name == "QUATERNION" && stride == 8) return meshopt_decodeFilterQuat;
  if (name == "EXPONENTIAL" && stride % 4 == 0) return meshopt_decodeFilterExp;
  throw ParseError("the meshopt filter " + in_quotes(name) + " is not supported for its data");
}

decltype(&meshopt_decodeVertexBuffer) decoder_of(const std::string& mode, std::size_t count,
                                                 std::size_t stride) {
  const bool of_indices = stride == 2 || stride == 4;
  if (mode == "ATTRIBUTES" && stride > 0 && stride <= 256 && stride % 4 == 0)
    return meshopt_decodeVertexBuffer;
  if (mode == "TRIANGLES" && of_indices && count % 3 == 0) return meshopt_decodeIndexBuffer;
  if (mode == "INDICES" && of_indices) return meshopt_decodeIndexSequence;
  throw ParseError("the meshopt mode " + in_quotes(mode) + " does not fit its count and stride");
}

}  // namespace

std::string decode_meshopt(const Json& stream, std::string_view bytes, Expansion& expansion) {
  const std::size_t count = size_member(stream, "count");
  const std::size_t stride = size_member(stream, "byteStride");
  const auto decode = decoder_of(stream.at("mode").get<std::string>(), count, stride);
  const StreamFilter filter = filter_of(stream.value("filter", "NONE"), stride);
  expansion.take(static_cast<double>(count * stride));
  std::string plain(count * stride, '\0');
  if (decode(plain.data(), count, stride, reinterpret_cast<const unsigned char*>(bytes.data()),
             bytes.size()) != 0) {
    throw ParseError("a meshopt stream is damaged, or newer than this system's meshoptimizer");
  }
  if (filter != nullptr) filter(plain.data(), count, stride);
  return plain;
}

}  // namespace facetflow::internal::gltf
