#include <algorithm>
#include <set>

#include <fmt/format.h>

#include "facetflow/framework/support/text.h"
#include "facetflow/nodes/io/gltf/asset.h"

namespace facetflow::internal::gltf {
namespace {

void collect_extensions(const Json& json, std::set<std::string>& names) {
  if (!json.is_structured()) return;
  for (auto item = json.begin(); item != json.end(); ++item) {
    const std::string key = json.is_object() ? item.key() : "";
    if (key == "extensions" && item->is_object()) {
      for (const auto& own : item->items()) names.insert(own.key());
    }
    if (key != "extras") collect_extensions(*item, names);
  }
}

std::set<std::string> extensions_in(const Json& json) {
  std::set<std::string> names;
  collect_extensions(json, names);
  return names;
}

bool refers_to_data(const Json& json, bool is_in_extension, int depth) {
  if (!json.is_structured()) return false;
  for (auto item = json.begin(); item != json.end(); ++item) {
    const std::string key = json.is_object() ? item.key() : "";
    if (depth > 32 ||
        (is_in_extension && (key == "bufferView" || key == "accessor" || key == "attributes" ||
                             key == "indices" || key == "values")))
      return true;
    if (key != "extras" && refers_to_data(*item, is_in_extension || key == "extensions", depth + 1))
      return true;
  }
  return false;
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
  const auto is_in = [&](const char* list) { return uses_extension(member(json, list), name); };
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

bool uses_extension(const Json& json, const std::string& name) {
  return extensions_in(json).contains(name);
}

void declare_extensions(Json& root, const Json& old) {
  const std::set<std::string> used = extensions_in(root);
  for (const std::string& name : extensions_in(old)) {
    if (!used.contains(name)) undeclare_extension(root, name.c_str());
  }
  const auto lists = [](const Json& json, const char* list, const std::string& name) {
    return std::ranges::count(member(json, list), Json(name)) > 0;
  };
  const auto add = [&](const char* list, const std::string& name) {
    if (!member(root, list).is_array()) root[list] = Json::array();
    if (!lists(root, list, name)) root[list].push_back(name);
  };
  for (const std::string& name : used) {
    add("extensionsUsed", name);
    if (lists(old, "extensionsRequired", name)) add("extensionsRequired", name);
  }
}

bool has_foreign_references(const Json& root) {
  return refers_to_data(root, false, 0);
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
