#include "facetflow/nodes/io/vtk/xml_arrays.h"

#include <algorithm>

#include <fmt/format.h>
#include <lz4.h>
#include <zlib.h>

#include "facetflow/framework/parallel.h"
#include "facetflow/framework/support/encoding.h"
#include "facetflow/framework/support/text.h"
#include "facetflow/nodes/io/row_writer.h"

namespace facetflow::internal::vtk {
namespace {

constexpr std::string_view zlib_name = "vtkZLibDataCompressor";
constexpr std::string_view lz4_name = "vtkLZ4DataCompressor";

/// Whether the block unpacks to exactly `target`.
bool unpack_block(std::string_view compressor, std::string_view block, std::span<char> target) {
  if (compressor == lz4_name) {
    return std::max(block.size(), target.size()) <= LZ4_MAX_INPUT_SIZE &&
           LZ4_decompress_safe(block.data(), target.data(), static_cast<int>(block.size()),
                               static_cast<int>(target.size())) == std::ssize(target);
  }
  uLongf size = target.size();
  return uncompress(reinterpret_cast<Bytef*>(target.data()), &size,
                    reinterpret_cast<const Bytef*>(block.data()), block.size()) == Z_OK &&
         size == target.size();
}

}  // namespace

/// Bytes as they are, or in base64. A header and its data may be encoded together or apart.
class ArrayDecoder::Source {
 public:
  Source(const Xml& xml, pugi::xml_node array, std::string_view text, bool is_raw)
      : xml_(&xml), array_(array), text_(text), is_raw_(is_raw) {}

  /// The result holds until the next call.
  std::string_view take(std::size_t size) {
    if (is_raw_) {
      if (size > text_.size()) fail("is cut short");
      text_.remove_prefix(size);
      return {text_.data() - size, size};
    }
    decoded_.erase(0, std::exchange(taken_, size));
    if (!decode_base64(text_, decoded_, size) || decoded_.size() < size)
      fail("is cut short, or is not base64");
    return std::string_view(decoded_).substr(0, size);
  }

  [[noreturn]] void fail(std::string_view what) const {
    xml_->fail(array_, fmt::format("the data of the array {} {}",
                                   in_quotes(array_.attribute("Name").value()), what));
  }

 private:
  const Xml* xml_;
  pugi::xml_node array_;
  std::string_view text_;
  bool is_raw_;
  std::string decoded_;
  std::size_t taken_ = 0;
};

ArrayDecoder::ArrayDecoder(const Xml& xml, std::string_view appended, std::size_t file_bytes)
    : xml_(&xml),
      appended_(appended),
      compressor_(xml.root().attribute("compressor").value()),
      header_bytes_(has_value(xml.root(), "header_type", "UInt64") ? 8 : 4),
      is_big_endian_(has_value(xml.root(), "byte_order", "BigEndian")),
      is_appended_raw_(has_value(xml.root().child("AppendedData"), "encoding", "raw")),
      expansion_(file_bytes) {}

std::size_t ArrayDecoder::size_from(Source& source) const {
  std::string bytes(source.take(header_bytes_));
  if (is_big_endian_) std::ranges::reverse(bytes);
  std::uint64_t size = 0;
  std::memcpy(&size, bytes.data(), bytes.size());
  return size;
}

std::string ArrayDecoder::unpacked(Source& source) {
  if (compressor_ != zlib_name && compressor_ != lz4_name) {
    xml_->fail(xml_->root(), fmt::format("{} is not supported; save it with zlib, LZ4 or none",
                                         in_quotes(compressor_)));
  }
  const std::size_t count = size_from(source);
  const std::size_t block_size = size_from(source);
  const std::size_t last_size = size_from(source);  // Or 0 if the last is full.
  std::vector<std::size_t> packed_sizes;
  while (packed_sizes.size() < count) packed_sizes.push_back(size_from(source));
  std::string bytes;
  for (std::size_t block = 0; block < count; ++block) {
    check_cancelled();
    const std::size_t size = block + 1 == count && last_size > 0 ? last_size : block_size;
    const std::string_view packed = source.take(packed_sizes[block]);
    expansion_.take(static_cast<double>(size) + static_cast<double>(packed.size()));
    bytes.resize(bytes.size() + size);
    if (!unpack_block(compressor_, packed, std::span(bytes).last(size))) source.fail("is damaged");
  }
  return bytes;
}

std::string ArrayDecoder::bytes_of(pugi::xml_node array) {
  const bool is_appended = has_value(array, "format", "appended");
  if (!is_appended && !has_value(array, "format", "binary"))
    xml_->fail(array, "an array's format must be 'ascii', 'binary' or 'appended'");
  const std::size_t offset = is_appended ? xml_->count(array, "offset", {}, ~std::size_t{0}) : 0;
  const std::string_view text = is_appended ? appended_ : array.text().get();
  Source source(*xml_, array, text.substr(std::min(offset, text.size())),
                is_appended && is_appended_raw_);
  if (!compressor_.empty()) return unpacked(source);
  const std::string_view bytes = source.take(size_from(source));
  expansion_.take(static_cast<double>(bytes.size()));  // Arrays may share their data.
  return std::string(bytes);
}

std::string encoded_array(std::string_view bytes) {
  constexpr std::size_t block_size = std::size_t{1} << 16U;
  std::vector<std::string> blocks((bytes.size() + block_size - 1) / block_size);
  const auto pack = [&](std::size_t i) {
    const std::string_view plain = bytes.substr(i * block_size, block_size);
    uLongf size = compressBound(plain.size());
    blocks[i].resize(size);
    if (compress2(reinterpret_cast<Bytef*>(blocks[i].data()), &size,
                  reinterpret_cast<const Bytef*>(plain.data()), plain.size(), Z_BEST_SPEED) != Z_OK)
      throw std::bad_alloc();
    blocks[i].resize(size);
  };
  parallel_for(blocks.size(), pack, 1);
  Bytes header;
  header.binary<std::uint64_t>(blocks.size()).binary<std::uint64_t>(block_size);
  header.binary<std::uint64_t>(bytes.size() % block_size);
  for (const std::string& block : blocks) header.binary<std::uint64_t>(block.size());
  return encode_base64(header.view()) + encode_base64(join(blocks, ""));
}

}  // namespace facetflow::internal::vtk
