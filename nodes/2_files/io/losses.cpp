#include <algorithm>
#include <set>

#include <fmt/format.h>

#include "facetflow/framework/support/text.h"
#include "facetflow/nodes/io/formats.h"
#include "facetflow/nodes/io/materials.h"
#include "facetflow/nodes/mesh/file/channels.h"

namespace facetflow::internal {
namespace {

unsigned or_arrays(unsigned feature, bool suits_vtk) {
  return suits_vtk ? feature | holds_arrays : feature;
}

/// Whether an element is one of a VTK file's.
bool is_array_element(const MeshFile& file, const Element& element) {
  return !file.arrays.empty() &&
         (element.name == line_element ||
          std::ranges::count(file.arrays, element.name, &ArrayLayout::element) > 0);
}

/// The feature of the formats that can write it back, or none.
unsigned feature_for(const Payload& payload) {
  if (!payload) return 0;
  return format_of("mesh" + payload.extension()).features & (holds_scene | holds_package);
}

class Losses {
 public:
  Losses(const MeshFile& file, const Format& format, Encoding encoding)
      : file_(&file),
        format_(&format),
        holds_objects_(holds(holds_package) ||
                       (holds(holds_solids) && writes_solids(file, encoding))),
        keeps_payload_(holds(feature_for(file.payload))) {}

  std::vector<std::string> list() {
    if (keeps_payload_ && file_->payload.has_same_faces()) {
      // It holds all that came from it, but not what a graph has added.
      claim_colors();
      check_properties();
      return lost_;
    }
    if (file_->payload && !keeps_payload_) lost_.push_back(file_->payload.in_words());
    check_unit();
    check_shape();
    claim_colors();
    check_channels();
    check_properties();
    for (const Element& element : file_->elements) {
      if (element.rows == 0) continue;
      need(or_arrays(holds_properties, is_array_element(*file_, element)),
           "the element " + in_quotes(element.name));
    }
    for (const Statement& statement : file_->statements) {
      if (keeps_payload_ || (holds_objects_ && statement.keyword == "o")) continue;
      need(or_arrays(holds_statements, statement.is_line()), describe(statement));
    }
    if (!file_->material_libraries.empty() && !keeps_payload_) {
      const bool plain = !holds(holds_scene | holds_package) && file_->textures.empty();
      need(holds_statements,
           plain ? "materials" : "the input's materials, apart from their colour textures");
    }
    if (!file_->textures.empty())
      need(holds_properties | holds_scene | holds_package, "the link to the texture image");
    return lost_;
  }

 private:
  static std::string describe(const Statement& statement) {
    const std::string& keyword = statement.keyword;
    if (keyword == "g" || keyword == "o") return "groups";
    if (keyword == "s")
      return statement.arguments == "off" || statement.arguments == "0" ? "" : "smoothing groups";
    if (keyword == "usemtl") return "";  // They go with the library.
    return statement.is_line() ? "lines and points" : "other OBJ statements";
  }

  [[nodiscard]] bool holds(unsigned any_of) const { return (format_->features & any_of) != 0; }

  void need(unsigned feature, const std::string& what) {
    if (!holds(feature) && !what.empty() && std::ranges::count(lost_, what) == 0) {
      lost_.push_back(what);
    }
  }

  /// Most programs take the numbers of a format that states no unit for millimetres.
  void check_unit() {
    const bool is_chosen = feature_for(file_->payload) == holds_package;  // glTF has only the one.
    const bool is_as_read = is_chosen && file_->frame.unit == three_mf_frame(file_->payload).unit;
    if (is_as_read && file_->frame.unit != "millimeter")
      need(holds_package | holds_scene, "the unit " + in_quotes(file_->frame.unit));
  }

  void check_shape() {
    if (!holds(holds_polygons)) {
      for (std::size_t face = 0; face < file_->face_count(); ++face) {
        if (file_->face(face).size() != 3)
          need(holds_polygons, "faces other than triangles (they are split)");
      }
    }
    if (!holds(holds_unused_vertices)) {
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

  void claim_colors() {
    const Colors colors(file_->vertex_attributes);
    claim(stored_colors(file_->vertex_attributes), holds_vertex_colors, "vertex colours");
    if (holds(holds_vertex_colors) && !colors.is_opaque())
      need(holds_alpha, "the alpha of vertex colours");
    claim(stored_colors(file_->face_attributes), holds_face_colors, "face colours");
  }

  void check_channels() {
    claim(normal_columns(file_->vertex_attributes), holds_normals, "vertex normals");
    claim(uv_columns(*file_), holds_vertex_uvs, "texture coordinates");
    const Attribute* list = uv_list(*file_);
    claimed_.insert(list);
    if ((list != nullptr || !file_->uvs.empty()) && !holds(holds_corner_uvs)) {
      const bool has_seams = holds(holds_vertex_uvs) && !is_per_vertex(*file_, corner_uvs(*file_));
      need(has_seams ? holds_corner_uvs : holds_vertex_uvs, "texture coordinates");
    }
    if (holds(holds_package) && !corner_uvs(*file_).empty() && Materials(*file_).images().empty())
      need(0, "texture coordinates without a texture");
    if (!file_->normals.empty()) need(holds_normals, "vertex normals");
    if (!file_->normals.empty() && !holds(holds_corner_normals) && holds(holds_normals) &&
        !is_per_vertex(*file_, file_->normals)) {
      need(holds_corner_normals, "more than one normal at a vertex");
    }
  }

  void check_properties() {
    for (const auto& [attributes, owner] :
         {std::pair(&file_->vertex_attributes, "vertex"), {&file_->face_attributes, "face"}}) {
      for (const Attribute& column : *attributes) {
        if (claimed_.contains(&column) || column.name == format_->own_attribute) continue;
        const bool is_array = !column.is_list() || holds_strings(*file_, column);
        need(or_arrays(holds_properties, is_array),
             fmt::format("the {} property {}", owner, in_quotes(column.name)));
        if (holds(holds_properties) && holds_strings(*file_, column)) {
          need(
              holds_arrays,
              fmt::format("the {} property {} as text (it becomes lists of bytes; .vtp keeps text)",
                          owner, in_quotes(column.name)));
        }
      }
    }
  }

  const MeshFile* file_;
  const Format* format_;
  bool holds_objects_;
  bool keeps_payload_;
  std::set<const Attribute*> claimed_;
  std::vector<std::string> lost_;
};

}  // namespace

bool holds_strings(const MeshFile& file, const Attribute& column) {
  return column.is_list() && column.type == ScalarType::uint8 &&
         std::ranges::any_of(file.arrays, [&](const ArrayLayout& layout) {
           return std::ranges::count(layout.columns, column.name) > 0;
         });
}

std::vector<std::string> losses(const MeshFile& file, const Format& format, Encoding encoding) {
  return Losses(file, format, encoding).list();
}

}  // namespace facetflow::internal
