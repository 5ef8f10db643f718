#pragma once

#include <filesystem>
#include <string>
#include <string_view>
#include <vector>

#include <nlohmann/json.hpp>

#include "facetflow/nodes/io/formats.h"
#include "facetflow/nodes/numerics/rotation.h"

/// glTF 2.0. A file is edited as JSON, not rebuilt from a library's model of it, so that every
/// extension and extra that is not touched passes through as it is.
namespace facetflow::internal::gltf {

using Json = nlohmann::json;

/// A glTF file with all its buffers joined into one.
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

  [[nodiscard]] std::string_view view(const Json& index) const;
  /// Returns the new buffer view's index.
  std::size_t add_view(std::string_view bytes);

  /// An accessor's values, `width` to a row, with normalised integers as fractions.
  /// @throws ParseError unless it has `width` components; 0 accepts any, and is set.
  [[nodiscard]] std::vector<double> read(const Json& index, std::size_t& width) const;

  /// Gives an accessor new values, as floats, in the old ones' place if they fit there.
  void write(std::size_t index, std::span<const Point> values);
  /// Returns the new accessor's index.
  std::size_t add_accessor(std::span<const float> values, std::size_t width);

  Json json;
  std::string binary;
};

/// Infinite if the number is too large for single precision.
inline float narrowed(double number) {
  return std::abs(number) < 1e38 ? static_cast<float>(number) : INFINITY;
}

/// An empty list or object if `key` is absent.
const Json& member(const Json& object, const char* key);

/// A member that counts or measures. @throws ParseError if it is anything but a whole number from
/// 0.
std::size_t size_member(const Json& object, const char* key, std::size_t fallback = 0);

/// The bytes of a data URI, or nothing if `uri` is none.
std::optional<std::string> decode_data_uri(std::string_view uri);
std::string decode_path_uri(std::string_view uri);
std::string encode_path_uri(std::string_view path);

/// One primitive of triangles, where one node of the scene shows it.
struct Instance {
  std::size_t node;
  std::size_t mesh;
  std::size_t primitive;
  Matrix3 linear;  ///< From its own coordinates to the scene's.
  Point translation;
  /// Where its vertices start in the MeshFile. Primitives of a node may share their positions.
  std::size_t first_vertex = 0;
  bool shares_vertices = false;

  [[nodiscard]] const Json& json(const Asset& asset) const {
    return asset.json["meshes"][mesh]["primitives"][primitive];
  }
};

/// In the order in which their vertices and faces are read.
std::vector<Instance> instances_of(const Asset& asset);

/// The mesh of an asset, with a material library that stands for its materials.
MeshFile mesh_of(const Asset& asset);

/// What an image is called in that library.
std::string image_reference(const Asset& asset, std::size_t image);

/// Null for a kind of image that glTF does not allow.
inline const char* mime_type(std::string_view image) {
  if (image.starts_with("\x89PNG")) return "image/png";
  return image.starts_with("\xFF\xD8") ? "image/jpeg" : nullptr;
}

/// Gives a new asset the materials of the scene that the job's mesh was read from, with all their
/// textures, and warns of what else that scene had.
void inherit_materials(const Export& job, Asset& asset);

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
