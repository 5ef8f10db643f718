#include <algorithm>
#include <cstring>

#include <fmt/format.h>

#include "facetflow/framework/support/encoding.h"
#include "facetflow/framework/support/files.h"
#include "facetflow/framework/support/text.h"
#include "facetflow/nodes/io/gltf/asset.h"
#include "facetflow/nodes/io/row_writer.h"
#include "facetflow/nodes/io/scanner.h"

namespace facetflow::internal::gltf {
namespace {

using namespace std::string_view_literals;

struct Chunks {
  std::string_view json;
  std::string_view binary;
};

Chunks split_chunks(std::string_view bytes, std::string& storage) {
  if (!bytes.starts_with("glTF")) return {.json = plain_text(bytes, storage)};
  const auto number_at = [&](std::size_t at) {
    if (at + 4 > bytes.size()) throw ParseError::at_byte(bytes.size(), "the file is cut short");
    return static_cast<std::size_t>(load_scalar(ScalarType::uint32, &bytes[at]));
  };
  if (number_at(4) != 2)
    throw ParseError::at_byte(
        4, fmt::format("this is glTF {}; only version 2 is supported", number_at(4)));
  Chunks chunks;
  for (std::size_t at = 12; at + 8 <= std::min(bytes.size(), number_at(8));
       at += 8 + number_at(at)) {
    if (number_at(at) > bytes.size() - at - 8)
      throw ParseError::at_byte(at, "this chunk runs past the end; the file may be cut short");
    const std::string_view kind = bytes.substr(at + 4, 4);
    if (kind == "JSON" || kind == "BIN\0"sv)
      (kind == "JSON" ? chunks.json : chunks.binary) = bytes.substr(at + 8, number_at(at));
  }
  return chunks;
}

Json json_of(std::string_view text) {
  // Copying and printing JSON recurse.
  const auto limit_depth = [](int depth, Json::parse_event_t, Json&) {
    if (depth > 64) throw ParseError("invalid glTF: it is nested more than 64 levels deep");
    return true;
  };
  Json json = guarded([&] { return Json::parse(text, limit_depth); });
  const Json& version = member(member(json, "asset"), "version");
  if (!version.is_string() || !version.get<std::string>().starts_with("2."))
    throw ParseError("this is not a glTF 2 file");
  return json;
}

/// Nothing for one that only reserves room for what meshopt's streams hold.
std::optional<std::string> buffer_content(const Json& buffer, std::string_view chunk,
                                          const std::filesystem::path& folder) {
  const bool is_fallback = std::ranges::any_of(meshopt_names, [&](const char* name) {
    return member(extension(buffer, name), "fallback") == true;
  });
  if (!buffer.contains("uri"))
    return is_fallback || chunk.empty() ? std::nullopt : std::optional<std::string>(chunk);
  const auto& uri = buffer["uri"].get_ref<const std::string&>();
  if (auto content = decode_data_uri(uri)) return content;
  const std::filesystem::path name = decode_percents(uri);
  // Buffers are copied to the output, so they must not be just any file of this machine.
  if (extension_of(name) != ".bin" && extension_of(name) != ".glbin" &&
      extension_of(name) != ".glbuf") {
    throw ParseError(fmt::format("the buffer {} must be a .bin file", in_quotes(uri)));
  }
  std::error_code error;
  if (is_fallback && !std::filesystem::exists(folder / name, error)) return std::nullopt;
  return std::string(read_file(folder / name).view());
}

/// Joins an asset's buffers into one, and makes its views refer to that.
class BufferJoiner {
 public:
  BufferJoiner(Asset& asset, std::string_view chunk, const std::filesystem::path& folder)
      : asset_(&asset) {
    for (const Json& buffer : member(asset.json, "buffers")) {
      const auto content = buffer_content(buffer, buffers_.empty() ? chunk : "", folder);
      const std::size_t size = content ? size_member(buffer, "byteLength") : 0;
      if (content && size > content->size()) {
        throw ParseError(fmt::format("buffer {} has {} of its {} bytes; it may be cut short",
                                     buffers_.size(), content->size(), size));
      }
      asset.binary.resize((asset.binary.size() + 3) / 4 * 4);
      buffers_.push_back({asset.binary.size(), size});
      if (content) asset.binary.append(*content, 0, size);
    }
    asset.json.erase("buffers");
  }

  /// Returns whether the view had a meshopt stream, which it then no longer refers to.
  bool join_view(std::size_t index, Expansion& expansion) {
    Json& view = asset_->json["bufferViews"].at(index);
    const auto* name = std::ranges::find_if(
        meshopt_names, [&](const char* other) { return !extension(view, other).empty(); });
    const bool has_stream = name != meshopt_names.end();
    if (has_stream && !start_of(view)) {
      const Json& stream = extension(view, *name);
      const auto bytes =
          std::string_view(asset_->binary)
              .substr(required_start(stream, index), size_member(stream, "byteLength"));
      asset_->replace_view(index, decode_meshopt(stream, bytes, expansion));
    } else {
      view.update({{"byteOffset", required_start(view, index)}, {"buffer", 0}});
    }
    if (has_stream) erase_extension(view, *name);
    return has_stream;
  }

 private:
  struct Range {
    std::size_t start;
    std::size_t size;
  };

  /// Where a range of a buffer starts in the joined one, if the buffer has it.
  [[nodiscard]] std::optional<std::size_t> start_of(const Json& range) const {
    const std::size_t buffer = size_member(range, "buffer");
    const std::size_t offset = size_member(range, "byteOffset");
    if (buffer >= buffers_.size() ||
        offset + size_member(range, "byteLength") > buffers_[buffer].size)
      return std::nullopt;
    return buffers_[buffer].start + offset;
  }

  [[nodiscard]] std::size_t required_start(const Json& range, std::size_t view) const {
    if (const auto start = start_of(range)) return *start;
    throw ParseError(
        fmt::format("buffer view {} lies outside its buffer; the file may be cut short", view));
  }

  Asset* asset_;
  std::vector<Range> buffers_;
};

std::string dump(const Asset& asset, bool with_data) {
  Json json = asset.json;
  json["buffers"] = {{{"byteLength", asset.binary.size()}}};
  if (with_data)
    json["buffers"][0]["uri"] =
        "data:application/octet-stream;base64," + encode_base64(asset.binary);
  return json.dump(with_data ? 1 : -1, ' ', false, Json::error_handler_t::replace);
}

}  // namespace

const Json& member(const Json& object, const char* key) {
  static const Json none = Json::object();
  return object.is_object() && object.contains(key) ? object[key] : none;
}

std::size_t size_member(const Json& object, const char* key, std::size_t fallback) {
  if (!object.contains(key)) return fallback;
  const double value = object[key].is_number() ? object[key].get<double>() : -1;
  if (!fits(ScalarType::uint32, value)) {
    throw ParseError(fmt::format("'{}' must be a whole number from 0, but is {}", key,
                                 in_quotes(object[key].dump())));
  }
  return static_cast<std::size_t>(value);
}

std::optional<std::string> decode_data_uri(std::string_view uri) {
  if (!uri.starts_with("data:")) return std::nullopt;
  const std::size_t start = uri.find("base64,");
  if (start != std::string_view::npos) uri.remove_prefix(start + 7);
  std::string bytes;
  if (start == std::string_view::npos || !decode_base64(uri, bytes))
    throw ParseError("a data URI is not in base64");
  return bytes;
}

Json Asset::parse_json(std::string_view bytes) {
  std::string storage;
  return json_of(split_chunks(bytes, storage).json);
}

Asset Asset::parse(std::string_view bytes, const std::filesystem::path& folder) {
  std::string storage;
  const Chunks chunks = split_chunks(bytes, storage);
  Asset asset{.json = json_of(chunks.json)};
  BufferJoiner joiner(asset, chunks.binary, folder);
  Expansion expansion(std::max(bytes.size(), asset.binary.size()));
  bool had_streams = false;
  for (std::size_t index = 0; index < member(asset.json, "bufferViews").size(); ++index)
    had_streams = joiner.join_view(index, expansion) || had_streams;
  for (const char* name : meshopt_names) undeclare_extension(asset.json, name);
  if (decode_draco(asset, expansion) || had_streams) asset.repack();
  return asset;
}

std::string Asset::as_glb() const {
  std::string text = dump(*this, false);
  text.resize((text.size() + 3) / 4 * 4, ' ');
  const std::size_t padding = (4 - binary.size() % 4) % 4;
  const std::size_t total = 28 + text.size() + binary.size() + padding;
  if (!fits(ScalarType::uint32, static_cast<double>(total)))
    throw Error("a GLB file cannot exceed 4 GiB");
  const auto size = [](std::size_t value) { return static_cast<std::uint32_t>(value); };
  Bytes bytes;
  bytes.text("glTF")
      .binary(size(2))
      .binary(size(total))
      .binary(size(text.size()))
      .text("JSON")
      .text(text);
  bytes.binary(size(binary.size() + padding))
      .text("BIN\0"sv)
      .text(binary)
      .text("\0\0\0"sv.substr(0, padding));
  return std::string(bytes.view());
}

std::string Asset::as_gltf() const {
  return dump(*this, true) + "\n";
}

}  // namespace facetflow::internal::gltf
