#include <set>

#include "facetflow/framework/support/text.h"
#include "facetflow/nodes/io/gltf/surface.h"

namespace facetflow::internal::gltf {
namespace {

/// The new asset has only one set of texture coordinates: that of the material's colour texture.
void keep_textures_of_set(Json& object, std::size_t set, std::set<std::string>& lost) {
  for (auto entry = object.begin(); object.is_object() && entry != object.end();) {
    if (!entry.key().ends_with("Texture") || !entry->is_object()) {
      keep_textures_of_set(*entry++, set, lost);
    } else if (uv_set_of(*entry) == set) {
      if (extension(*entry, "KHR_texture_transform").contains("texCoord"))
        (*entry)["extensions"]["KHR_texture_transform"].erase("texCoord");
      (entry++)->erase("texCoord");
    } else {
      lost.insert("its " + in_quotes(entry.key()));
      entry = object.erase(entry);
    }
  }
}

void copy_labels(const Json& from, Json& to) {
  for (const char* key : {"name", "extras", "copyright"}) {
    if (from.contains(key)) to[key] = from[key];
  }
}

std::set<std::string> beyond_materials(const Asset& old) {
  std::set<std::string> lost;
  for (const char* list : {"animations", "skins", "cameras"}) {
    if (!member(old.json, list).empty()) lost.insert(std::string("its ") + list);
  }
  const Json& nodes = member(old.json, "nodes");
  if (nodes.size() > 1 || (!nodes.empty() && nodes.front().contains("extensions")))
    lost.emplace("its separate nodes");
  std::set<Json> used;
  for (const Json& node : nodes) {
    if (node.contains("mesh")) used.insert(node["mesh"]);
  }
  if (used.size() < member(old.json, "meshes").size())
    lost.emplace("the meshes that no node shows");
  for (const Json& mesh : member(old.json, "meshes")) {
    for (const Json& primitive : member(mesh, "primitives")) {
      for (const auto& own : member(primitive, "extensions").items())
        lost.insert("its " + in_quotes(own.key()));
      if (primitive.contains("targets")) lost.emplace("its morph targets");
      if (size_member(primitive, "mode", 4) < 4) lost.emplace("its lines and points");
      for (const auto& attribute : member(primitive, "attributes").items()) {
        const std::string& name = attribute.key();
        if (name != "POSITION" && name != "NORMAL" && name != "TEXCOORD_0" && name != "COLOR_0")
          lost.insert("its " + in_quotes(name));
      }
    }
  }
  return lost;
}

}  // namespace

void inherit_images(const MeshFile& file, const Asset& old, Asset& asset) {
  for (std::size_t index = 0; index < member(old.json, "images").size(); ++index) {
    const Companion& now = *std::ranges::find(file.material_libraries.front().images,
                                              image_reference(old, index), &Companion::reference);
    Json image = old.json["images"][index];
    if (now.found) {
      image.erase("uri");
      image["bufferView"] = asset.add_view(now.view());
      set_mime_type(now, image);
    }
    asset.json["images"].push_back(std::move(image));
    if (now.is_edited) drop_other_encodings(index, asset);
  }
}

void inherit_materials(const Export& job, const Asset& old, Asset& asset) {
  std::set<std::string> lost = beyond_materials(old);
  for (const char* list : {"textures", "samplers"}) {
    if (old.json.contains(list)) asset.json[list] = old.json[list];
  }
  for (Json material : member(old.json, "materials")) {
    keep_textures_of_set(material, uv_set_of(color_texture(material)), lost);
    asset.json["materials"].push_back(std::move(material));
  }
  inherit_images(job.file, old, asset);
  // A material's extension may refer to a list at the root, as credits do.
  for (const auto& own : member(old.json, "extensions").items()) {
    if (uses_extension(asset.json, own.key()) &&
        !has_foreign_references({{"extensions", own.value()}})) {
      asset.json["extensions"][own.key()] = own.value();
    } else {
      lost.insert("its " + in_quotes(own.key()));
    }
  }
  copy_labels(old.json, asset.json);
  copy_labels(old.json["asset"], asset.json["asset"]);
  for (const char* list : {"scenes", "nodes", "meshes"}) {
    if (member(old.json, list).size() == 1)
      copy_labels(old.json[list].front(), asset.json[list][0]);
  }
  if (!lost.empty())
    job.warn("the faces have changed, so the glTF scene loses " +
             join({lost.begin(), lost.end()}, ", "));
}

}  // namespace facetflow::internal::gltf
