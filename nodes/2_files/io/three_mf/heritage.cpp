#include <algorithm>
#include <set>

#include <fmt/core.h>

#include "facetflow/framework/support/text.h"
#include "facetflow/nodes/io/row_writer.h"
#include "facetflow/nodes/io/three_mf/model.h"
#include "facetflow/nodes/io/three_mf/writers.h"

namespace facetflow::internal::three_mf {
namespace {

/// Adds what an element says beyond its place in the build, its geometry and its colours.
void add_unusual(pugi::xml_node node, std::set<std::string>& lost) {
  constexpr std::array<std::string_view, 14> attributes{
      "v1", "v2",   "v3",     "pid",      "p1",        "p2",   "p3",
      "id", "name", "pindex", "objectid", "transform", "path", "UUID"};
  constexpr std::array<std::string_view, 5> children{"", "mesh", "vertices", "triangles",
                                                     "components"};
  for (const pugi::xml_attribute attribute : node.attributes()) {
    const std::string_view name = local_name(attribute.name());
    if (std::ranges::count(attributes, name) == 0 &&
        !(name == "type" && has_value(node, "type", "model")))
      lost.insert(
          fmt::format("the {} of its {}s", in_quotes(name), printable(local_name(node.name()))));
  }
  for (const pugi::xml_node child : node) {
    if (std::ranges::count(children, local_name(child.name())) == 0)
      lost.insert("its " + in_quotes(local_name(child.name())));
  }
}

/// What a list of placed objects does not hold, in words.
std::set<std::string> beyond_shown(const Build& build) {
  std::set<pugi::xml_node> objects;
  std::set<std::string> lost;
  for (const Shown& shown : build.shown) {
    if (!objects.insert(shown.object).second) continue;
    add_unusual(local_child(shown.object, "mesh"), lost);
    for (const pugi::xml_node triangle : shown.triangles()) add_unusual(triangle, lost);
  }
  for (const ModelPart& part : build.parts) {
    for (const pugi::xml_node item : local_child(part.xml.root(), "build")) add_unusual(item, lost);
    for (const auto& [id, resource] : part.resources) {
      if (local_name(resource.name()) != "object") continue;
      add_unusual(resource, lost);
      if (!local_child(resource, "components").empty()) lost.emplace("the nesting of its objects");
      if (!local_child(resource, "mesh").empty() && !objects.contains(resource))
        lost.emplace("the meshes that are not built");
    }
  }
  return lost;
}

/// Slicers keep settings there for ranges of triangles and for the ids of objects.
bool counts_triangles(const std::string& part) {
  return part.ends_with("model.config") || part.ends_with("model_settings.config");
}

}  // namespace

Heritage heritage_of(const Export& job) {
  const Payload::Content* source = job.file.payload.open<PackageKey>();
  if (source == nullptr) {
    if (job.file.comments.empty()) return {};
    return {.metadata = fmt::format("<metadata name=\"Description\">{}</metadata>\n",
                                    xml_escaped(join(comment_lines(job.file), "\n")))};
  }
  const Package old(source->bytes);
  const Build build(old);
  const pugi::xml_node model = build.parts.front().xml.root();
  Heritage heritage{old};
  for (const pugi::xml_node node : model.children("metadata")) {
    heritage.metadata += xml_of(node);
    const std::string name = node.attribute("name").value();
    const std::string prefix = name.substr(0, name.find(':'));
    if (const auto declared = model.attribute(("xmlns:" + prefix).c_str()); !declared.empty())
      heritage.namespaces[prefix] = declared.value();
  }

  std::set<std::string> lost = beyond_shown(build);
  for (const auto& [name, texture] : contents_of(old, build, {}).textures)
    heritage.package.erase(texture.attribute("path").value());
  for (const std::string& name : old.names()) {
    const std::string lower = lowercase(name);
    if (counts_triangles(lower)) lost.insert("the part " + in_quotes(name));
    if (counts_triangles(lower) || lower.ends_with(".model")) heritage.package.erase(name);
  }
  heritage.package.erase(old.root_model());
  if (!lost.empty())
    job.warn("the faces have changed, so the package loses " +
             join({lost.begin(), lost.end()}, ", "));
  return heritage;
}

}  // namespace facetflow::internal::three_mf
