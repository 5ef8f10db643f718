#include <algorithm>

#include <fmt/format.h>

#include "facetflow/framework/support/text.h"
#include "facetflow/nodes/mesh/file/channels.h"
#include "facetflow/nodes/remesh/join/alike.h"

namespace facetflow::internal {
namespace {

using AttributeList = std::vector<Attribute> MeshFile::*;

std::vector<std::string> column_names(const std::vector<const Attribute*>& columns) {
  std::vector<std::string> names;
  for (const Attribute* column : columns) names.push_back(column->name);
  return names;
}

void erase_columns(std::vector<Attribute>& attributes, const std::vector<std::string>& names) {
  std::erase_if(attributes, [&](const Attribute& column) {
    return std::ranges::count(names, column.name) > 0;
  });
}

bool all_agree(std::span<const MeshFile> files, const auto& trait) {
  const auto first = trait(files.front());
  return std::ranges::all_of(files, [&](const MeshFile& file) { return trait(file) == first; });
}

std::size_t row_count(const MeshFile& file, AttributeList list) {
  return list == &MeshFile::vertex_attributes ? file.points.size() : file.face_count();
}

/// Corners can hold every form, and can also have none.
void move_to_corners_unless_alike(std::span<MeshFile> files) {
  const bool uvs_agree = all_agree(files, [](const MeshFile& file) {
    return std::tuple(file.uvs.empty(), uv_list(file) == nullptr, column_names(uv_columns(file)));
  });
  const bool normals_agree = all_agree(files, [](const MeshFile& file) {
    return std::pair(file.normals.empty(), normal_columns(file.vertex_attributes).empty());
  });
  for (MeshFile& file : files) {
    if (!uvs_agree) move_uvs_to_corners(file);
    if (normals_agree) continue;
    file.normals = corner_normals(file, file.points);
    erase_columns(file.vertex_attributes, column_names(normal_columns(file.vertex_attributes)));
  }
}

/// Colours go by several names and ranges. Returns whether some had none, and are now white.
bool recolor_unless_alike(std::span<MeshFile> files, AttributeList list) {
  const auto form = [&](const MeshFile& file) {
    const Colors colors(file.*list);
    return std::tuple(column_names(stored_colors(file.*list)), colors.full(),
                      colors && is_integer(colors.columns()[0]->type));
  };
  if (all_agree(files, form)) return false;
  std::size_t channels = 3;
  bool are_bytes = true;
  bool some_lack = false;
  for (const MeshFile& file : files) {
    const Colors colors(file.*list);
    channels = std::max(channels, colors.columns().size());
    are_bytes = are_bytes && (!colors || colors.full() == 255);
    some_lack = some_lack || !colors;
  }
  for (MeshFile& file : files) {
    const Colors colors(file.*list);
    std::vector<Attribute> columns;
    for (std::size_t k = 0; k < channels; ++k) {
      Attribute& column = columns.emplace_back(
          Attribute{.name = std::array{"red", "green", "blue", "alpha"}.at(k),
                    .type = are_bytes ? ScalarType::uint8 : ScalarType::float32});
      for (std::size_t row = 0; row < row_count(file, list); ++row)
        column.push_back(are_bytes ? colors.byte(row, k) : colors.fraction(row, k));
    }
    erase_columns(file.*list, column_names(stored_colors(file.*list)));
    std::ranges::move(columns, std::back_inserter(file.*list));
  }
  return some_lack;
}

/// Its values are missing, or its lists empty.
Attribute blank_like(const Attribute& model, std::size_t rows) {
  if (model.is_list()) return gathered(model, Buffer<Index>(rows, no_index));
  Attribute column{.name = model.name,
                   .type = is_integer(model.type) ? ScalarType::float64 : model.type,
                   .untyped = model.untyped};
  for (std::size_t row = 0; row < rows; ++row) column.push_back(NAN);
  return column;
}

void fill_in_columns(std::span<MeshFile> files, AttributeList list,
                     std::vector<std::string>& notes) {
  std::vector<Attribute> models;
  for (const MeshFile& file : files) {
    for (const Attribute& column : file.*list) {
      if (find_attribute(models, column.name) == nullptr) models.push_back(gathered(column, {}));
    }
  }
  for (const Attribute& model : models) {
    bool some_lack = false;
    bool some_clash = false;
    for (MeshFile& file : files) {
      const Attribute* own = find_attribute(file.*list, model.name);
      if (own != nullptr && own->is_list() == model.is_list()) continue;
      (own == nullptr ? some_lack : some_clash) = true;
      erase_columns(file.*list, {model.name});
      (file.*list).push_back(blank_like(model, row_count(file, list)));
    }
    if (some_lack) notes.push_back(in_quotes(model.name) + " is missing where a mesh lacked it");
    if (some_clash) {
      notes.push_back(
          fmt::format("{} holds {} in the first mesh that has it, and is dropped where "
                      "it does not",
                      in_quotes(model.name), model.is_list() ? "lists" : "numbers"));
    }
  }
}

}  // namespace

void make_attributes_alike(std::span<MeshFile> files, std::vector<std::string>& notes) {
  move_to_corners_unless_alike(files);
  for (const AttributeList list : {&MeshFile::vertex_attributes, &MeshFile::face_attributes}) {
    if (recolor_unless_alike(files, list)) notes.emplace_back("what had no colours is white");
    fill_in_columns(files, list, notes);
  }
}

}  // namespace facetflow::internal
