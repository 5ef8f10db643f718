#include <fmt/format.h>

#include "facetflow/framework/support/text.h"
#include "facetflow/nodes/io/row_writer.h"
#include "facetflow/nodes/io/three_mf/mesh_text.h"
#include "facetflow/nodes/io/three_mf/writers.h"

namespace facetflow::internal::three_mf {
namespace {

/// The objects of an OBJ file, or their like.
struct NamedGroups {
  explicit NamedGroups(const MeshFile& file) {
    std::map<Index, Index> by_statement;
    for (const Index statement : statements_in_force(file, "o")) {
      const auto [group, is_new] =
          by_statement.try_emplace(statement, static_cast<Index>(names.size()));
      if (is_new)
        names.push_back(statement != no_index ? file.statements[statement].arguments : "");
      by_face.push_back(group->second);
    }
  }

  std::vector<std::string> names;
  std::vector<Index> by_face;
};

std::string head_of_model(const MeshFile& file) {
  std::string text = fmt::format(R"({}<model unit="{}" xml:lang="en-US" xmlns="{}" xmlns:m="{}">)"
                                 "\n",
                                 xml_declaration, usual_unit, core_namespace, material_namespace);
  if (file.comments.empty()) return text;
  return text + fmt::format("<metadata name=\"Description\">{}</metadata>\n",
                            xml_escaped(join(comment_lines(file), "\n")));
}

}  // namespace

Package new_package(const Export& job) {
  constexpr const char* model_name = "3D/3dmodel.model";
  const NamedGroups groups(job.file);
  const Objects objects(job, groups.by_face, groups.names.size());
  if (objects.has_merged) job.warn("groups that share vertices or edges become one object");
  PropertyWriter properties(job);
  std::size_t id = properties.start_part(1);
  std::vector<std::vector<Look>> looks;
  looks.reserve(objects.list.size());
  for (const Objects::Object& object : objects.list)
    looks.push_back(properties.looks_of(object.facets));
  properties.warn_of_hidden();

  Package package;
  std::string text = head_of_model(job.file) + "<resources>\n" +
                     properties.end_part(model_name, [] { return "m"; }, package);
  std::string items;
  for (std::size_t i = 0; i < looks.size(); ++i) {
    if (looks[i].empty()) continue;
    items += fmt::format("<item objectid=\"{}\"/>\n", id);
    text += fmt::format(R"(<object id="{}" type="model")", id++);
    if (!groups.names[i].empty())
      text += fmt::format(R"( name="{}")", xml_escaped(groups.names[i]));
    if (const Look& look = looks[i][0]; look.group != 0)
      text += fmt::format(R"( pid="{}" pindex="{}")", look.group, look.items[0]);
    MeshText mesh;
    mesh.add(job, objects, objects.list[i], {}, looks[i], {});
    std::move(mesh).append_to(text += ">\n<mesh>\n");
    text += "</mesh>\n</object>\n";
  }
  text += "</resources>\n<build>\n" + items + "</build>\n</model>\n";
  package.set(model_name, std::move(text),
              "application/vnd.ms-package.3dmanufacturing-3dmodel+xml");
  package.relate("", model_name, model_relation);
  return package;
}

}  // namespace facetflow::internal::three_mf
