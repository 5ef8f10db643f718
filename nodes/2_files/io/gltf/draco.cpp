#include <set>

#include <draco/compression/decode.h>
#include <fmt/format.h>

#include "facetflow/framework/support/text.h"
#include "facetflow/nodes/io/gltf/asset.h"

namespace facetflow::internal::gltf {
namespace {

std::unique_ptr<draco::Mesh> draco_mesh(std::string_view bytes) {
  draco::DecoderBuffer buffer;
  buffer.Init(bytes.data(), bytes.size());
  try {
    auto result = draco::Decoder().DecodeMeshFromBuffer(&buffer);
    if (result.ok()) return std::move(result).value();
    throw ParseError("its Draco data cannot be decoded: " + result.status().error_msg_string());
  } catch (const std::bad_alloc&) {
    throw ParseError("its Draco data is damaged, or does not fit in memory");
  } catch (const std::length_error&) {
    throw ParseError("its Draco data is damaged");
  }
}

/// The accessor takes the type that Draco gives.
void set_attribute(const draco::Mesh& mesh, const draco::PointAttribute& attribute,
                   std::size_t accessor, Asset& asset, Expansion& expansion) {
  constexpr std::array types{std::pair(draco::DT_INT8, ScalarType::int8),
                             std::pair(draco::DT_UINT8, ScalarType::uint8),
                             std::pair(draco::DT_INT16, ScalarType::int16),
                             std::pair(draco::DT_UINT16, ScalarType::uint16),
                             std::pair(draco::DT_UINT32, ScalarType::uint32),
                             std::pair(draco::DT_FLOAT32, ScalarType::float32)};
  const auto* type =
      std::ranges::find(types, attribute.data_type(), [](auto p) { return p.first; });
  const std::size_t width = attribute.num_components();
  if (type == types.end() || width != width_of(asset.json["accessors"][accessor]))
    throw ParseError(fmt::format("the Draco data does not fit accessor {}", accessor));
  const std::size_t size = width * size_of(type->second);
  const std::size_t stride = (size + 3) / 4 * 4;
  expansion.take(static_cast<double>(mesh.num_points() * stride));
  std::string bytes(mesh.num_points() * stride, '\0');
  for (draco::PointIndex point(0); point < mesh.num_points(); ++point) {
    if (attribute.mapped_index(point).value() >= attribute.size())
      throw ParseError("its Draco data is damaged");
    std::memcpy(&bytes[point.value() * stride], attribute.GetAddressOfMappedIndex(point), size);
  }
  const std::size_t view = asset.add_view(bytes, Target::vertices);
  asset.json["bufferViews"][view]["byteStride"] = stride;
  asset.point_at(accessor, view, type->second, mesh.num_points());
  asset.update_bounds(accessor);
}

void decode_primitive(Json& primitive, Asset& asset, Expansion& expansion) {
  const Json& packed = extension(primitive, draco_name);
  const std::unique_ptr<draco::Mesh> mesh = draco_mesh(asset.view(packed.at("bufferView")));
  for (const auto& item : packed.at("attributes").items()) {
    const auto* attribute = mesh->GetAttributeByUniqueId(item.value().get<std::uint32_t>());
    if (attribute == nullptr) throw ParseError("its Draco data lacks " + in_quotes(item.key()));
    if (!member(primitive, "attributes").contains(item.key())) continue;
    set_attribute(*mesh, *attribute,
                  asset.index_in("accessors", primitive["attributes"][item.key()]), asset,
                  expansion);
  }
  expansion.take(static_cast<double>(sizeof(Triangle)) * mesh->num_faces());
  std::vector<Index> indices;
  for (draco::FaceIndex face(0); face < mesh->num_faces(); ++face) {
    for (const draco::PointIndex& point : mesh->face(face)) indices.push_back(point.value());
  }
  if (!primitive.contains("indices"))
    primitive["indices"] = asset.add("accessors", {{"type", "SCALAR"}});
  asset.write_indices(asset.index_in("accessors", primitive["indices"]), indices);
  primitive.erase("mode");
}

}  // namespace

bool decode_draco(Asset& asset, Expansion& expansion) {
  std::set<std::size_t> streams;
  for (std::size_t mesh = 0; mesh < member(asset.json, "meshes").size(); ++mesh) {
    if (!asset.json["meshes"].at(mesh).contains("primitives")) continue;
    for (Json& primitive : asset.json["meshes"][mesh]["primitives"]) {
      const Json& packed = extension(primitive, draco_name);
      if (packed.empty()) continue;
      // The accessors may have a plain copy, or be those of an earlier primitive.
      const Json& positions = asset.entry("accessors", primitive.at("attributes").at("POSITION"));
      const bool is_plain = positions.contains("bufferView") &&
                            (!primitive.contains("indices") ||
                             asset.entry("accessors", primitive["indices"]).contains("bufferView"));
      streams.insert(asset.index_in("bufferViews", packed.at("bufferView")));
      if (!is_plain) decode_primitive(primitive, asset, expansion);
      erase_extension(primitive, draco_name);
    }
  }
  // A view cannot be removed, since extensions that we do not know may count the later ones.
  for (const std::size_t view : streams) asset.replace_view(view, std::string(4, '\0'));
  undeclare_extension(asset.json, draco_name);
  return !streams.empty();
}

}  // namespace facetflow::internal::gltf
