#include "facetflow/nodes/io/three_mf/package.h"

#include <fmt/format.h>

#include "facetflow/framework/support/encoding.h"
#include "facetflow/framework/support/text.h"
#include "facetflow/nodes/io/xml.h"

namespace facetflow::internal::three_mf {
namespace {

constexpr const char* types_name = "[Content_Types].xml";
constexpr std::string_view no_types =
    R"(<Types xmlns="http://schemas.openxmlformats.org/package/2006/content-types">)"
    R"(<Default Extension="rels" ContentType="application/vnd.openxmlformats-package.relationships+xml"/>)"
    "</Types>";
constexpr std::string_view no_relations =
    R"(<Relationships xmlns="http://schemas.openxmlformats.org/package/2006/relationships"/>)";

std::string without_slash(std::string_view name) {
  return std::string(name.substr(std::min(name.find_first_not_of('/'), name.size())));
}

std::string key_of(std::string_view name) {
  return lowercase(decode_percents(replace_all(without_slash(name), "\\", "/")));
}

std::string relations_of(std::string_view source) {
  const std::size_t name = source.rfind('/') + 1;
  return fmt::format("{}_rels/{}.rels", source.substr(0, name), source.substr(name));
}

void erase_override(pugi::xml_node types, std::string_view name) {
  types.remove_child(types.find_child([&](pugi::xml_node entry) {
    return key_of(entry.attribute("PartName").value()) == key_of(name);
  }));
}

}  // namespace

std::vector<std::string> Package::names() const {
  std::vector<std::string> result;
  result.reserve(parts_.size());
  for (const auto& [key, part] : parts_) result.push_back(part.name);
  return result;
}

const std::string* Package::find(std::string_view name) const {
  const auto part = parts_.find(key_of(name));
  return part != parts_.end() ? &part->second.content : nullptr;
}

std::string Package::root_model() const {
  if (const std::string* text = find(relations_of(""))) {
    const Xml relations(*text, relations_of(""));
    const pugi::xml_node start = relations.root().find_child_by_attribute("Type", model_relation);
    if (!start.empty()) return without_slash(start.attribute("Target").value());
  }
  return "3D/3dmodel.model";
}

void Package::set(std::string_view name, std::string content, const char* content_type) {
  Part& part = parts_.try_emplace(key_of(name), Part{without_slash(name)}).first->second;
  part.content = std::move(content);
  if (content_type != nullptr) declare(part.name, content_type);
}

void Package::declare(std::string_view name, const char* content_type) {
  const Xml types(find(types_name) != nullptr ? *find(types_name) : no_types, types_name);
  erase_override(types.root(), name);
  const std::string extension = lowercase(name.substr(name.rfind('.') + 1));
  const pugi::xml_node usual = types.root().find_child([&](pugi::xml_node entry) {
    return lowercase(entry.attribute("Extension").value()) == extension;
  });
  if (!has_value(usual, "ContentType", content_type)) {
    pugi::xml_node entry = types.root().append_child(usual.empty() ? "Default" : "Override");
    entry.append_attribute(usual.empty() ? "Extension" : "PartName") =
        (usual.empty() ? extension : "/" + std::string(name)).c_str();
    entry.append_attribute("ContentType") = content_type;
  }
  set(types_name, types.saved());
}

void Package::erase(std::string_view name) {
  parts_.erase(key_of(name));
  parts_.erase(key_of(relations_of(name)));
  for (const std::string& list : names()) {
    if (key_of(list) != key_of(types_name) && !key_of(list).ends_with(".rels")) continue;
    const Xml entries(*find(list), list);
    erase_override(entries.root(), name);
    entries.root().remove_child(entries.root().find_child([&](pugi::xml_node entry) {
      return key_of(entry.attribute("Target").value()) == key_of(name);
    }));
    set(list, entries.saved());
  }
}

void Package::relate(std::string_view source, std::string_view target, const char* relation) {
  const std::string name = relations_of(source);
  const Xml relations(find(name) != nullptr ? *find(name) : no_relations, name);
  std::string id;
  for (int number = 0;
       id.empty() || !relations.root().find_child_by_attribute("Id", id.c_str()).empty(); ++number)
    id = fmt::format("rel{}", number);
  pugi::xml_node entry = relations.root().append_child("Relationship");
  entry.append_attribute("Target") = ("/" + without_slash(target)).c_str();
  entry.append_attribute("Id") = id.c_str();
  entry.append_attribute("Type") = relation;
  set(name, relations.saved());
}

}  // namespace facetflow::internal::three_mf
