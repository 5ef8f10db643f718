#include <algorithm>

#include <fmt/core.h>

#include "facetflow/framework/support/text.h"
#include "facetflow/nodes/io/gltf/asset.h"

namespace facetflow::internal::gltf {
namespace {

bool occurs_in(const Json& json, const std::string& name) {
  if (!json.is_structured()) return false;
  return member(json, "extensions").contains(name) ||
         std::ranges::any_of(json, [&](const Json& part) { return occurs_in(part, name); });
}

/// One that we do not know is judged by its name, and else by what it is attached to.
bool leaves_geometry_clear(const Json& json, const std::string& name) {
  constexpr std::array known{"KHR_mesh_quantization", "EXT_mesh_gpu_instancing",
                             "KHR_animation_pointer", "KHR_xmp_json_ld", draco_name};
  if (std::ranges::count(known, name) > 0 || std::ranges::count(meshopt_names, name) > 0)
    return true;
  const auto is_called = [&](const char* word) { return name.find(word) != std::string::npos; };
  if (name.starts_with("KHR_") || name.starts_with("EXT_")) {
    if (is_called("_materials_") || is_called("_texture_") || is_called("_lights_") ||
        is_called("_technique"))
      return true;
  }
  const auto is_in = [&](const char* list) { return occurs_in(member(json, list), name); };
  constexpr std::array of_looks{"materials", "textures", "images",
                                "samplers",  "cameras",  "animations"};
  constexpr std::array of_shape{"scenes",    "nodes",       "meshes", "skins",
                                "accessors", "bufferViews", "buffers"};
  return std::ranges::any_of(of_looks, is_in) && std::ranges::none_of(of_shape, is_in);
}

}  // namespace

const Json& extension(const Json& object, const char* name) {
  return member(member(object, "extensions"), name);
}

void erase_extension(Json& object, const char* name) {
  if (!member(object, "extensions").contains(name)) return;
  object["extensions"].erase(name);
  if (object["extensions"].empty()) object.erase("extensions");
}

void undeclare_extension(Json& root, const char* name) {
  for (const char* list : {"extensionsUsed", "extensionsRequired"}) {
    if (!member(root, list).is_array()) continue;
    std::erase(root[list].get_ref<Json::array_t&>(), Json(name));
    if (root[list].empty()) root.erase(list);
  }
}

void check_required_extensions(const Json& root) {
  for (const Json& entry : member(root, "extensionsRequired")) {
    if (const auto name = entry.get<std::string>(); !leaves_geometry_clear(root, name)) {
      throw ParseError(fmt::format(
          "it requires the extension {}, which may bear on its geometry and is not supported; "
          "export it without",
          in_quotes(name)));
    }
  }
}

}  // namespace facetflow::internal::gltf
