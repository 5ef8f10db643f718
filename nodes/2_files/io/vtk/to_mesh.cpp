#include <algorithm>
#include <set>

#include <fmt/format.h>

#include "facetflow/framework/support/memory.h"
#include "facetflow/framework/support/text.h"
#include "facetflow/nodes/io/materials.h"
#include "facetflow/nodes/io/values.h"
#include "facetflow/nodes/io/vtk/poly_data.h"
#include "facetflow/nodes/numerics/tabulate.h"

namespace facetflow::internal::vtk {
namespace {

using Names = std::vector<std::string>;
using Place = ArrayLayout::Place;

/// Names that mean something else in a PLY file.
std::set<std::string> reserved_names() {
  return {"x", "y", "z", "vertex_indices", "vertex_index", "texcoord", "vertex1", "vertex2"};
}

/// The names by which the other formats know colours, normals and texture coordinates.
Names channel_names(const DataArray& array, Place place) {
  const std::string name = lowercase(array.name);
  const bool is_color = array.role == "Scalars" || name == "rgb" || name == "rgba" ||
                        name.find("color") != std::string::npos;
  if (is_color && array.values.type == ScalarType::uint8) {
    if (array.components == 3) return {"red", "green", "blue"};
    if (array.components == 4) return {"red", "green", "blue", "alpha"};
  }
  if (is_integer(array.values.type)) return {};
  if ((array.role == "Normals" || name == "normals") && array.components == 3)
    return {"nx", "ny", "nz"};
  if (array.role == "TCoords" && place == Place::vertices && array.components == 2)
    return {"s", "t"};
  return {};
}

std::string unused_name(std::string name, std::set<std::string>& taken) {
  while (!taken.insert(name).second) name += '_';
  return name;
}

Names column_names(const DataArray& array, const std::string& stem, std::set<std::string>& taken) {
  Names names;
  for (std::size_t k = 0; k < array.components; ++k) {
    const std::string suffix = array.components == 3 ? std::string(1, "xyz"[k]) : std::to_string(k);
    names.push_back(
        unused_name(array.components == 1 ? stem : fmt::format("{}_{}", stem, suffix), taken));
  }
  return names;
}

class MeshMaker {
 public:
  explicit MeshMaker(const Dataset& data) : data_(&data), file_{.points = data.points} {}

  MeshFile make() {
    add_cells();
    std::set<std::string> taken = reserved_names();
    for (const DataArray& array : data_->point_arrays)
      add_columns(array, lay_out(array, Place::vertices, taken), all_rows(array),
                  file_.vertex_attributes);
    taken = reserved_names();
    Element lines{.name = std::string(line_element), .rows = line_cells_.size()};
    for (const DataArray& array : data_->cell_arrays) {
      const Names& names = lay_out(array, Place::faces, taken);
      add_columns(array, names, face_cells_, file_.face_attributes);
      add_columns(array, names, line_cells_, lines.attributes);
    }
    if (lines.rows > 0 && !lines.attributes.empty()) file_.elements.push_back(std::move(lines));
    taken.clear();
    for (const DataArray& array : data_->field_arrays) add_field(array, taken);
    return std::move(file_);
  }

 private:
  void add_cells() {
    for (Index cell = 0; cell < data_->cells.size(); ++cell) {
      const std::span<const Index> corners = data_->cells[cell];
      const CellKind kind = data_->kinds[cell];
      if (kind == CellKind::strip) {
        add_strip(corners, file_);
      } else if (kind == CellKind::polygon) {
        file_.corners.insert(file_.corners.end(), corners.begin(), corners.end());
        file_.close_face();
      } else {
        Names numbers;
        for (const Index corner : corners) numbers.push_back(std::to_string(corner + 1));
        file_.statements.push_back({0, kind == CellKind::line ? "l" : "p", join(numbers, " ")});
        line_cells_.push_back(cell);
      }
      face_cells_.resize(file_.face_count(), cell);
    }
  }

  static Buffer<Index> all_rows(const DataArray& array) {
    return tabulate(array.tuples(), [](std::size_t row) { return static_cast<Index>(row); });
  }

  const Names& lay_out(const DataArray& array, Place place, std::set<std::string>& taken) {
    components_ += array.components;
    if (components_ > most_components) {
      throw ParseError(
          fmt::format("its arrays are limited to {} components in all", most_components));
    }
    Names names = place != Place::element ? channel_names(array, place) : Names();
    if (names.empty() ||
        std::ranges::any_of(names, [&](auto& own) { return taken.contains(own); })) {
      const std::string stem = on_one_line(array.name);
      names = column_names(array, stem.empty() || place == Place::element ? "value" : stem, taken);
    }
    taken.insert(names.begin(), names.end());
    file_.arrays.push_back({place, "", array.name, array.role, std::move(names),
                            array.component_names, array.holds_ids});
    return file_.arrays.back().columns;
  }

  static void add_columns(const DataArray& array, const Names& names, std::span<const Index> tuples,
                          std::vector<Attribute>& columns) {
    if (array.values.size() >= no_index)
      throw ParseError("the array " + in_quotes(array.name) + " is too large");
    // The triangles of a strip each get a copy of its values.
    const std::size_t tuple_bytes =
        array.values.bytes.size() / std::max<std::size_t>(array.tuples(), 1);
    require_memory(static_cast<double>(tuples.size() * tuple_bytes), "its arrays", "remove some");
    for (std::size_t k = 0; k < names.size(); ++k) {
      columns.push_back(gathered(array.values, tabulate(tuples.size(), [&](std::size_t row) {
                                   return static_cast<Index>(tuples[row] * names.size() + k);
                                 })));
      columns.back().name = names[k];
    }
  }

  void add_field(const DataArray& array, std::set<std::string>& elements) {
    std::string name = "field_" + array.name;
    std::ranges::replace_if(name, [](unsigned char c) { return c <= ' '; }, '_');
    Element element{.name = unused_name(name, elements), .rows = array.tuples()};
    std::set<std::string> taken;
    add_columns(array, lay_out(array, Place::element, taken), all_rows(array), element.attributes);
    file_.arrays.back().element = element.name;
    file_.elements.push_back(std::move(element));
  }

  const Dataset* data_;
  MeshFile file_;
  std::vector<Index> face_cells_;
  std::vector<Index> line_cells_;
  std::size_t components_ = 0;
};

}  // namespace

MeshFile mesh_of(Dataset data, const Warn& warn) {
  Buffer<Index> left_out = remove_ghosts(data, warn);
  MeshFile file = MeshMaker(data).make();
  file.left_out = std::move(left_out);
  settle_points(file, warn);
  return file;
}

}  // namespace facetflow::internal::vtk
