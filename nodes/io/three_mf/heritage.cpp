#include <set>

#include <fmt/core.h>

#include "facetflow/framework/support/text.h"
#include "facetflow/nodes/io/row_writer.h"
#include "facetflow/nodes/io/three_mf/model.h"
#include "facetflow/nodes/io/three_mf/writers.h"

namespace facetflow::internal::three_mf {
namespace {

/// What a list of placed objects does not hold, in words.
std::set<std::string> beyond_shown(const Build& build) {
  std::set<pugi::xml_node> objects;
  std::set<std::string> lost;
  for (const Shown& shown : build.shown) objects.insert(shown.object);
  for (const ModelPart& part : build.parts) {
    for (const auto& [id, resource] : part.resources) {
      if (!local_child(resource, "components").empty()) lost.emplace("the nesting of its objects");
      if (!local_child(resource, "metadatagroup").empty()) lost.emplace("its objects' metadata");
      if (!local_child(resource, "mesh").empty() && !objects.contains(resource))
        lost.emplace("the meshes that are not built");
      const pugi::xml_node triangles = local_child(local_child(resource, "mesh"), "triangles");
      for (const pugi::xml_node triangle : triangles) {
        for (const pugi::xml_attribute attribute : triangle.attributes()) {
          if (std::string_view(attribute.name()).size() > 3)  // Longer than "v1", "p1" or "pid".
            lost.insert("its triangles' " + in_quotes(attribute.name()));
        }
      }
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
  if (!job.file.package.found) {
    if (job.file.comments.empty()) return {};
    return {.metadata = fmt::format("<metadata name=\"Description\">{}</metadata>\n",
                                    xml_escaped(join(comment_lines(job.file), "\n")))};
  }
  const Package old(job.file.package.view());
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
