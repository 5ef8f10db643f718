#include <algorithm>
#include <set>

#include <fmt/core.h>

#include "facetflow/framework/support/text.h"
#include "facetflow/nodes/io/formats.h"
#include "facetflow/nodes/mesh/file/channels.h"

namespace facetflow::internal {
namespace {

class Losses {
 public:
  Losses(const MeshFile& file, const Format& format) : file_(&file), format_(&format) {}

  std::vector<std::string> list() {
    const bool keeps_scene = file_->scene.found && (format_->features & holds_scene) != 0;
    if (keeps_scene && !file_->has_other_faces) {
      // The scene holds all that came from it, but not what a graph has added.
      claim(Colors(file_->vertex_attributes).columns(), holds_vertex_colors, "");
      check_properties(file_->vertex_attributes, "vertex");
      check_properties(file_->face_attributes, "face");
      return lost_;
    }
    if (file_->scene.found && !keeps_scene) lost_.emplace_back("the rest of the glTF scene");
    check_shape();
    check_channels();
    check_properties(file_->vertex_attributes, "vertex");
    check_properties(file_->face_attributes, "face");
    for (const Element& element : file_->elements) {
      if (element.rows > 0) need(holds_properties, "the element " + in_quotes(element.name));
    }
    for (const Statement& statement : file_->statements)
      need(holds_statements, keeps_scene ? "" : describe(statement));
    if (!file_->material_libraries.empty() && !keeps_scene) {
      const bool plain = (format_->features & holds_scene) == 0 && file_->textures.empty();
      need(holds_statements,
           plain ? "materials" : "the input's materials, apart from their colour textures");
    }
    if (!file_->textures.empty())
      need(holds_properties | holds_scene, "the link to the texture image");
    return lost_;
  }

 private:
  static std::string describe(const Statement& statement) {
    const std::string& keyword = statement.keyword;
    if (keyword == "g" || keyword == "o") return "groups";
    if (keyword == "s")
      return statement.arguments == "off" || statement.arguments == "0" ? "" : "smoothing groups";
    if (keyword == "usemtl") return "";  // They go with the library.
    return keyword == "l" || keyword == "p" ? "lines and points" : "other OBJ statements";
  }

  void need(unsigned feature, const std::string& what) {
    if ((format_->features & feature) == 0 && !what.empty() &&
        std::ranges::count(lost_, what) == 0) {
      lost_.push_back(what);
    }
  }

  void check_shape() {
    if ((format_->features & holds_polygons) == 0) {
      for (std::size_t face = 0; face < file_->face_count(); ++face) {
        if (file_->face(face).size() != 3)
          need(holds_polygons, "faces other than triangles (they are split)");
      }
    }
    if ((format_->features & holds_unused_vertices) == 0) {
      std::vector<bool> used(file_->points.size());
      for (const Index vertex : file_->corners) used[vertex] = true;
      if (!std::ranges::all_of(used, std::identity())) {
        need(holds_unused_vertices, "unused vertices");
      }
    }
  }

  void claim(const std::vector<const Attribute*>& columns, unsigned feature,
             const std::string& what) {
    if (!columns.empty()) need(feature, what);
    claimed_.insert(columns.begin(), columns.end());
  }

  void check_channels() {
    claim(Colors(file_->vertex_attributes).columns(), holds_vertex_colors, "vertex colours");
    claim(Colors(file_->face_attributes).columns(), holds_face_colors, "face colours");
    claim(normal_columns(file_->vertex_attributes), holds_normals, "vertex normals");
    claim(uv_columns(*file_), holds_vertex_uvs, "texture coordinates");
    if (const Attribute* list = uv_list(*file_))
      claim({list}, holds_corner_uvs, "texture coordinates");
    if (!file_->uvs.empty()) need(holds_corner_uvs, "texture coordinates");
    if (!file_->normals.empty()) need(holds_normals, "vertex normals");
    if (!file_->normals.empty() && (format_->features & holds_corner_normals) == 0 &&
        (format_->features & holds_normals) != 0 && !is_per_vertex(*file_, file_->normals)) {
      need(holds_corner_normals, "more than one normal at a vertex");
    }
  }

  void check_properties(const std::vector<Attribute>& attributes, std::string_view owner) {
    for (const Attribute& attribute : attributes) {
      if (claimed_.contains(&attribute) || attribute.name == format_->own_attribute) continue;
      need(holds_properties, fmt::format("the {} property {}", owner, in_quotes(attribute.name)));
    }
  }

  const MeshFile* file_;
  const Format* format_;
  std::set<const Attribute*> claimed_;
  std::vector<std::string> lost_;
};

}  // namespace

std::vector<std::string> losses(const MeshFile& file, const Format& format) {
  return Losses(file, format).list();
}

}  // namespace facetflow::internal
