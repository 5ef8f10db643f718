#include "facetflow/nodes/io/gltf/surface.h"

#include <algorithm>
#include <map>
#include <set>

#include <fmt/format.h>

#include "facetflow/framework/support/encoding.h"
#include "facetflow/framework/support/text.h"
#include "facetflow/nodes/mesh/file/channels.h"

namespace facetflow::internal::gltf {
namespace {

constexpr const char* transform_name = "KHR_texture_transform";
constexpr const char* glossiness_name = "KHR_materials_pbrSpecularGlossiness";
constexpr std::array<std::size_t, 3> wrap_codes{10497, 33648, 33071};  // In the order of Wrap.
constexpr std::array wrap_keys{"wrapS", "wrapT"};

/// A texture's image; or if it has only one in an extension's encoding, that. Null without either.
const Json* source_of(const Json& texture) {
  if (texture.contains("source")) return &texture["source"];
  for (const Json& other : member(texture, "extensions")) {
    if (other.contains("source")) return &other["source"];
  }
  return nullptr;
}

Wraps wraps_of(const Asset& asset, const Json& texture) {
  Wraps wraps{};
  const Json& samplers = member(asset.json, "samplers");
  const std::size_t sampler = size_member(texture, "sampler", samplers.size());
  for (std::size_t axis = 0; axis < 2 && sampler < samplers.size(); ++axis) {
    const auto* code =
        std::ranges::find(wrap_codes, size_member(samplers.at(sampler), wrap_keys.at(axis)));
    if (code != wrap_codes.end()) wraps.at(axis) = static_cast<Wrap>(code - wrap_codes.begin());
  }
  return wraps;
}

Point base_color(const Json& material) {
  const Json& metal = member(material, "pbrMetallicRoughness");
  const Json& glossy = extension(material, glossiness_name);
  const auto color =
      metal.value("baseColorFactor", glossy.value("diffuseFactor", std::array<double, 3>{1, 1, 1}));
  return {color[0], color[1], color[2]};
}

/// Returns the reference to a new texture.
Json add_texture(const Material& material, std::size_t image, Asset& asset) {
  Json texture{{"source", image}};
  if (material.wraps != Wraps{}) {
    Json sampler;
    for (std::size_t axis = 0; axis < 2; ++axis)
      sampler[wrap_keys.at(axis)] =
          wrap_codes.at(static_cast<std::size_t>(material.wraps.at(axis)));
    texture["sampler"] = asset.add("samplers", std::move(sampler));
  }
  Json reference{{"index", asset.add("textures", std::move(texture))}};
  const Point& scale = material.uv_scale;
  const Point& offset = material.uv_offset;
  if (scale.x != 1 || scale.y != 1 || offset != Point{}) {
    reference["extensions"][transform_name] = {{"scale", {scale.x, scale.y}},
                                               {"offset", {offset.x, 1 - scale.y - offset.y}}};
  }
  return reference;
}

}  // namespace

const Json& material_of(const Asset& asset, const Json& primitive) {
  return primitive.contains("material") ? asset.entry("materials", primitive["material"])
                                        : member(primitive, "material");
}

const Json& color_texture(const Json& material) {
  const Json& base = member(member(material, "pbrMetallicRoughness"), "baseColorTexture");
  return base.empty() ? member(extension(material, glossiness_name), "diffuseTexture") : base;
}

std::size_t uv_set_of(const Json& reference) {
  return size_member(extension(reference, transform_name), "texCoord",
                     size_member(reference, "texCoord"));
}

Placement uv_placement(const Json& reference) {
  const Json& transform = extension(reference, transform_name);
  const auto scale = transform.value("scale", std::array<double, 2>{1, 1});
  const auto offset = transform.value("offset", std::array<double, 2>{0, 0});
  const double angle = transform.value("rotation", 0.0);
  const Point along_u = scale[0] * Point{std::cos(angle), std::sin(angle), 0};
  const Point along_v = scale[1] * Point{std::sin(angle), -std::cos(angle), 0};
  return {{{along_u, along_v, {0, 0, 1}}}, {offset[0], 1 - offset[1], 0}};
}

std::string image_reference(const Asset& asset, std::size_t image) {
  const Json& json = asset.json["images"].at(image);
  const std::string uri = json.value("uri", "");
  if (!uri.empty() && !uri.starts_with("data:")) return on_one_line(decode_percents(uri));
  const std::string type = uri.empty() ? json.value("mimeType", "") : uri.substr(5, 10);
  if (type == "image/webp" || type == "image/ktx2")
    return fmt::format("image{}.{}", image, type.substr(6));
  return fmt::format("image{}.{}", image, type == "image/jpeg" ? "jpg" : "png");
}

std::vector<std::string> read_materials(const Asset& asset, MeshFile& file) {
  std::vector<Companion> images;
  for (const Json& image : member(asset.json, "images")) {
    Companion& companion =
        images.emplace_back(Companion{.reference = image_reference(asset, images.size())});
    if (image.contains("bufferView")) {
      companion.set_content(asset.view(image["bufferView"]));
    } else if (const auto content = decode_data_uri(image.value("uri", ""))) {
      companion.set_content(*content);
    }
  }
  std::vector<Material> materials;
  std::set<std::string> names;
  for (const Json& json : member(asset.json, "materials")) {
    Material material{.name = new_material_name(json.value("name", ""), names),
                      .color = base_color(json)};
    if (const Json& reference = color_texture(json); !reference.empty()) {
      const Json& texture = asset.entry("textures", reference.at("index"));
      material.wraps = wraps_of(asset, texture);
      if (const Json* source = source_of(texture))
        material.image = &images[asset.index_in("images", *source)];
    }
    materials.push_back(std::move(material));
  }
  if (materials.empty() && images.empty()) return {};
  Companion& library = file.material_libraries.emplace_back(library_of(materials));
  // The other images, such as normal maps, have to go with the file too.
  for (const Companion& image : images) {
    if (std::ranges::count(library.images, image.reference, &Companion::reference) == 0)
      library.images.push_back(image);
  }
  return names_of(materials);
}

void write_materials(const Export& job, const Materials& materials, bool has_uvs, Asset& asset) {
  std::map<const Companion*, std::size_t> images;
  for (const Companion* image : materials.images()) {
    if (const auto content = portable_texture(*image, has_uvs, job.warn)) {
      images[image] = asset.add(
          "images", {{"bufferView", asset.add_view(*content)}, {"mimeType", mime_type(*content)}});
    }
  }
  for (const Material& material : materials.list) {
    // MTL does not state the space of its colours, so its numbers stay.
    const auto share = [&](double value) {
      return job.file.material_space == ColorSpace::srgb ? to_linear(value)
                                                         : std::clamp(value, 0.0, 1.0);
    };
    const Point& color = material.color;
    Json surface{{"baseColorFactor", {share(color.x), share(color.y), share(color.z), 1}},
                 {"metallicFactor", 0}};
    if (images.contains(material.image))
      surface["baseColorTexture"] = add_texture(material, images[material.image], asset);
    asset.add("materials", {{"name", as_utf8(material.name)}, {"pbrMetallicRoughness", surface}});
  }
}

std::size_t add_matte_material(Asset& asset) {
  return asset.add("materials",
                   {{"name", "matte"}, {"pbrMetallicRoughness", {{"metallicFactor", 0}}}});
}

void set_mime_type(const Companion& content, Json& image) {
  if (!image.contains("mimeType") && !image.contains("bufferView")) return;
  if (const char* type = mime_type(content.view())) {
    image["mimeType"] = type;
  } else if (!image.contains("mimeType")) {
    const std::string kind = lowercase(content.reference.substr(content.reference.rfind('.') + 1));
    image["mimeType"] = "image/" + (kind == "dds" ? "vnd-ms.dds" : kind);
  }
}

void drop_other_encodings(std::size_t image, Asset& asset) {
  for (std::size_t i = 0; i < member(asset.json, "textures").size(); ++i) {
    Json& texture = asset.json["textures"].at(i);
    if (member(texture, "source") != image) continue;
    for (const char* name :
         {"EXT_texture_webp", "EXT_texture_avif", "KHR_texture_basisu", "MSFT_texture_dds"})
      erase_extension(texture, name);
  }
}

}  // namespace facetflow::internal::gltf
