#pragma once

#include <filesystem>
#include <string>
#include <string_view>
#include <vector>

#include <nlohmann/json.hpp>

#include "facetflow/nodes/io/expansion.h"
#include "facetflow/nodes/io/formats.h"

/// glTF 2.0. A file is edited as JSON, not rebuilt from a library's model of it, so that every
/// extension and extra that is not touched passes through as it is.
namespace facetflow::internal::gltf {

using Json = nlohmann::json;

/// What a buffer view holds.
enum class Target : std::uint16_t { other = 0, vertices = 34962, indices = 34963 };

/// A glTF file with all its buffers joined into one, and nothing compressed.
struct Asset {
  /// Reads a .gltf or a .glb file. Outside buffers are looked for in `folder`. @throws ParseError
  static Asset parse(std::string_view bytes, const std::filesystem::path& folder);

  /// The JSON alone.
  static Json parse_json(std::string_view bytes);

  [[nodiscard]] std::string as_glb() const;
  /// With the buffer as a data URI.
  [[nodiscard]] std::string as_gltf() const;

  /// The entry of a top-level list that `index` refers to. @throws ParseError if there is none.
  [[nodiscard]] const Json& entry(const char* list, const Json& index) const;
  /// The same index as a number.
  [[nodiscard]] std::size_t index_in(const char* list, const Json& index) const;
  /// Returns the new entry's index.
  std::size_t add(const char* list, Json entry);

  [[nodiscard]] std::string_view view(const Json& index) const;
  /// Returns the new buffer view's index.
  std::size_t add_view(std::string_view bytes, Target target = Target::other);
  /// The old bytes stay in the buffer until `repack`, which leaves only those of the views.
  void replace_view(std::size_t index, std::string_view bytes);
  void repack();

  /// An accessor's values, `width` to a row, with normalised integers as fractions.
  /// @throws ParseError unless it has `width` components; 0 accepts any, and is set.
  [[nodiscard]] std::vector<double> read(const Json& index, std::size_t& width) const;

  /// Gives an accessor new values, as floats, in the old ones' place if they fit there. Nothing
  /// else may lie in that: see unshare_vertices.
  /// @throws Error if one is too large for that.
  void write(std::size_t index, std::span<const double> values, std::size_t width);
  void write_indices(std::size_t index, std::span<const Index> indices);
  /// Returns the index of a new accessor of floats, for vertices.
  std::size_t add_accessor(std::span<const double> values, std::size_t width);
  /// Makes an accessor refer to all of a view.
  void point_at(std::size_t index, std::size_t view, ScalarType type, std::size_t count);
  /// Fits an accessor's `min` and `max` to its values, if it has them.
  void update_bounds(std::size_t index);

  Json json;
  std::string binary;
};

/// The components of each of an accessor's items; 0 for the small matrices, which nothing reads.
std::size_t width_of(const Json& accessor);

/// The bytes of an asset's buffer that something has: so many of each row, from `start` to `end`.
struct Extent {
  std::size_t start = 0;
  std::size_t end = 0;
  std::size_t stride = 1;
  std::size_t width = 1;

  [[nodiscard]] bool meets(const Extent& other) const;
};

/// Empty if it has no buffer view.
Extent extent_of_accessor(const Asset& asset, const Json& accessor);

/// An empty list or object if `key` is absent.
const Json& member(const Json& object, const char* key);

/// A member that counts or measures. @throws ParseError if it is anything but a whole number from
/// 0.
std::size_t size_member(const Json& object, const char* key, std::size_t fallback = 0);

/// The bytes of a data URI, or nothing if `uri` is none.
std::optional<std::string> decode_data_uri(std::string_view uri);

/// What an object says under an extension's name; empty if nothing.
const Json& extension(const Json& object, const char* name);
void erase_extension(Json& object, const char* name);
/// Takes a name off the lists of used and required extensions.
void undeclare_extension(Json& root, const char* name);
/// Whether anything in it has that extension.
bool uses_extension(const Json& json, const std::string& name);
/// Declares those that an asset uses, and takes off the lists those that only the `old` one did.
void declare_extensions(Json& root, const Json& old);
/// Whether an extension may refer to accessors or buffer views.
bool has_foreign_references(const Json& root);
/// @throws ParseError naming an unknown one that may bear on the geometry.
void check_required_extensions(const Json& root);

inline constexpr const char* draco_name = "KHR_draco_mesh_compression";
inline constexpr std::array meshopt_names{"EXT_meshopt_compression", "KHR_meshopt_compression"};

/// Gives every compressed primitive plain accessors. Returns whether there was one.
bool decode_draco(Asset& asset, Expansion& expansion);
/// The content of a buffer view, from what its extension says and the bytes that this refers to.
std::string decode_meshopt(const Json& stream, std::string_view bytes, Expansion& expansion);

/// Runs `work`, and turns the JSON library's errors into ours.
auto guarded(const auto& work) {
  try {
    return work();
  } catch (const Json::exception& error) {
    const std::string_view message = error.what();
    throw ParseError("invalid glTF: " + std::string(message.substr(message.find(']') + 2)));
  }
}

}  // namespace facetflow::internal::gltf
