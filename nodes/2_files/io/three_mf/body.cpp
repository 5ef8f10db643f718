#include "facetflow/nodes/io/three_mf/model.h"

namespace facetflow::internal::three_mf {
namespace {

std::vector<pugi::xml_node> mesh_items(pugi::xml_node object, const char* list,
                                       std::string_view item) {
  std::vector<pugi::xml_node> items;
  for (const pugi::xml_node node : local_child(local_child(object, "mesh"), list)) {
    if (local_name(node.name()) == item) items.push_back(node);
  }
  return items;
}

}  // namespace

Body::Body(const ModelPart& owner, pugi::xml_node its_object, const Project* project,
           const Warn& warn)
    : part(&owner),
      object(its_object),
      all_vertices(mesh_items(object, "vertices", "vertex")),
      all_triangles(mesh_items(object, "triangles", "triangle")),
      volumes(project != nullptr
                  ? project->volumes_of(owner.xml.count(object, "id"), all_triangles.size(), warn)
                  : std::vector<Volume>{{0, all_triangles.size()}}),
      rows(all_vertices.size(), 0) {
  const auto mark_corners = [&](bool of_helpers, Index mark) {
    for (const Volume& volume : volumes) {
      for (std::size_t i = volume.first; i < volume.end && volume.is_helper == of_helpers; ++i) {
        for (const Index corner : stored_corners(all_triangles[i])) rows[corner] = mark;
      }
    }
  };
  if (std::ranges::any_of(volumes, &Volume::is_helper)) {
    mark_corners(true, no_index);
    mark_corners(false, 0);
  }
  for (std::size_t vertex = 0; vertex < rows.size(); ++vertex) {
    if (rows[vertex] == no_index) continue;
    rows[vertex] = static_cast<Index>(vertices.size());
    vertices.push_back(all_vertices[vertex]);
  }
  for (const Volume& volume : volumes) {
    for (std::size_t i = volume.first; i < volume.end && !volume.is_helper; ++i)
      triangles.push_back(all_triangles[i]);
  }
}

Point Body::point_of(pugi::xml_node vertex) const {
  return {part->xml.number(vertex, "x"), part->xml.number(vertex, "y"),
          part->xml.number(vertex, "z")};
}

Triangle Body::stored_corners(pugi::xml_node triangle) const {
  const auto corner = [&](const char* attribute) {
    return static_cast<Index>(part->xml.count(triangle, attribute, {}, all_vertices.size()));
  };
  return {corner("v1"), corner("v2"), corner("v3")};
}

Triangle Body::corners_of(pugi::xml_node triangle) const {
  const auto [a, b, c] = stored_corners(triangle);
  return {rows[a], rows[b], rows[c]};
}

}  // namespace facetflow::internal::three_mf
