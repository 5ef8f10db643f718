#include <algorithm>
#include <set>

#include "facetflow/nodes/io/vtk/poly_data.h"
#include "facetflow/nodes/mesh/file/channels.h"
#include "facetflow/nodes/mesh/file/triangulate.h"
#include "facetflow/nodes/numerics/tabulate.h"

namespace facetflow::internal::vtk {
namespace {

using Columns = std::vector<const Attribute*>;

/// Replaces the columns of these names, in their type if that is a float, or adds them.
void set_vectors(std::vector<Attribute>& attributes, std::initializer_list<const char*> names,
                 std::span<const Point> vectors) {
  constexpr std::array axes{&Point::x, &Point::y, &Point::z};
  const auto* axis = axes.begin();
  for (const char* name : names) {
    auto old = std::ranges::find(attributes, name, &Attribute::name);
    if (old == attributes.end()) old = attributes.insert(old, {.type = ScalarType::float32});
    *old = {.name = name, .type = is_integer(old->type) ? ScalarType::float32 : old->type};
    for (const Point& vector : vectors) old->push_back(nearest_of(old->type, vector.**axis));
    ++axis;
  }
}

/// Turns the points' tangents to be perpendicular to their normals again.
void fit_tangents(const MeshFile& file, std::span<const Point> normals,
                  std::vector<Attribute>& columns) {
  for (const ArrayLayout& layout : file.arrays) {
    const std::vector<std::string>& names = layout.columns;
    if (layout.role != "Tangents" || layout.place != ArrayLayout::Place::vertices ||
        names.size() != 3)
      continue;
    const Columns old = find_attributes(columns, {names[0], names[1], names[2]});
    if (old.empty()) continue;
    set_vectors(columns, {names[0].c_str(), names[1].c_str(), names[2].c_str()},
                tabulate(normals.size(), [&](std::size_t row) {
                  const Point tangent{(*old[0])[row], (*old[1])[row], (*old[2])[row]};
                  return norm(tangent) *
                         normalized(tangent - dot(tangent, normals[row]) * normals[row]);
                }));
  }
}

std::vector<Attribute> point_columns(const Export& job, bool moved) {
  const MeshFile& file = job.file;
  std::vector<Attribute> columns = file.vertex_attributes;
  if (!file.normals.empty() || (moved && !normal_columns(columns).empty())) {
    const Buffer<Point> normals = per_vertex_normals(file, corner_normals(file, job.points));
    if (!normals.empty()) {
      set_vectors(columns, {"nx", "ny", "nz"}, normals);
      fit_tangents(file, normals, columns);
    }
  }
  if (uv_columns(file).empty()) {
    if (const Buffer<Point> uvs = per_vertex_uvs(file); !uvs.empty())
      set_vectors(columns, {"s", "t"}, uvs);
  }
  return columns;
}

/// The values of a face's column for the lines and points, and then for the faces.
Attribute with_line_rows(const Attribute& of_faces, const Element* lines,
                         std::span<const Index> rows) {
  const Attribute* own =
      lines != nullptr ? find_attribute(lines->attributes, of_faces.name) : nullptr;
  if (own != nullptr && own->is_list() != of_faces.is_list()) own = nullptr;
  Attribute result = gathered(of_faces, std::vector<Index>(rows.size(), no_index));
  if (own != nullptr && own->type == of_faces.type) {
    result = gathered(*own, rows);
  } else if (own != nullptr && !own->is_list()) {
    result.bytes.clear();
    for (const Index row : rows) {
      const double value = nearest_of(result.type, (*own)[row]);
      result.push_back(fits(result.type, value) ? value : 0);
    }
  }
  for (std::size_t row = 1; row < of_faces.starts.size(); ++row)
    result.starts.push_back(static_cast<Index>(result.size()) + of_faces.starts[row]);
  result.append(of_faces, 0, of_faces.size());
  return result;
}

/// `line_rows` are the numbers that the written lines and points have among the file's.
std::vector<Attribute> cell_columns(const Export& job, bool moved,
                                    std::span<const Index> line_rows) {
  const MeshFile& file = job.file;
  std::vector<Attribute> columns = file.face_attributes;
  if (moved && !normal_columns(columns).empty()) {
    set_vectors(columns, {"nx", "ny", "nz"}, tabulate(file.face_count(), [&](std::size_t face) {
                  return normalized(area_vector(file.face(face), job.points));
                }));
  }
  if (line_rows.empty()) return columns;
  const auto lines = std::ranges::find(file.elements, line_element, &Element::name);
  const bool fit = lines != file.elements.end() && lines->rows == line_rows.size();
  for (Attribute& column : columns)
    column = with_line_rows(column, fit ? &*lines : nullptr, line_rows);
  return columns;
}

Attribute interleaved(const Columns& columns) {
  if (columns.size() == 1) return *columns[0];
  if (columns[0]->is_list()) {
    DataArray strings{.values = {.type = ScalarType::uint8, .starts = {0}}};
    for (std::size_t row = 0; row + 1 < columns[0]->starts.size(); ++row) {
      for (const Attribute* column : columns) strings.add_string(string_in(*column, row));
    }
    return std::move(strings.values);
  }
  const bool alike =
      std::ranges::count(columns, columns[0]->type, &Attribute::type) == std::ssize(columns);
  Attribute values{.type = alike ? columns[0]->type : ScalarType::float64};
  values.bytes.reserve(columns.size() * columns[0]->size() * size_of(values.type));
  for (std::size_t row = 0; row < columns[0]->size(); ++row) {
    for (const Attribute* column : columns) {
      if (alike) {
        values.append(*column, row, 1);
      } else {
        values.push_back((*column)[row]);
      }
    }
  }
  return values;
}

/// Joins columns into arrays: as the file had them, and the rest by their names.
class ArrayMaker {
 public:
  ArrayMaker(const MeshFile& file, const std::vector<Attribute>& columns)
      : file_(&file), columns_(&columns) {}

  void add_laid_out(ArrayLayout::Place place, std::string_view element = {}) {
    for (const ArrayLayout& layout : file_->arrays) {
      if (layout.place != place || layout.element != element) continue;
      Columns own;
      for (const std::string& name : layout.columns) own.push_back(find_attribute(*columns_, name));
      if (!add(layout.name, layout.role, own)) continue;
      arrays_.back().component_names = layout.component_names;
      arrays_.back().holds_ids =
          layout.holds_ids && arrays_.back().values.type == ScalarType::int64;
    }
  }

  void add_rest(const Columns& uvs) {
    const Colors colors(*columns_);
    if (add(colors.columns().size() == 4 ? "RGBA" : "RGB", "Scalars", stored_colors(*columns_))) {
      const std::size_t width = arrays_.back().components = colors.columns().size();
      const auto bytes = tabulate(width * colors.columns()[0]->size(),
                                  [&](std::size_t i) { return colors.byte(i / width, i % width); });
      arrays_.back().values = values_of<std::uint8_t>(ScalarType::uint8, bytes);
    }
    add("Normals", "Normals", normal_columns(*columns_));
    add("TCoords", "TCoords", uvs);
    for (const Attribute& column : *columns_) {
      if (column.name.ends_with("_x")) {
        const std::string stem = column.name.substr(0, column.name.size() - 2);
        add(stem, "", find_attributes(*columns_, {column.name, stem + "_y", stem + "_z"}));
      }
    }
    for (const Attribute& column : *columns_) add(column.name, "", {&column});
  }

  std::vector<DataArray> take() { return std::move(arrays_); }

 private:
  /// Unless a column is missing, taken, or of lists other than strings.
  bool add(std::string name, std::string role, const Columns& own) {
    const auto is_unfit = [&](const Attribute* column) {
      return column == nullptr || taken_.contains(column) ||
             column->is_list() != own[0]->is_list() ||
             (column->is_list() && !holds_strings(*file_, *column));
    };
    if (own.empty() || std::ranges::any_of(own, is_unfit)) return false;
    taken_.insert(own.begin(), own.end());
    while (name.empty() || !names_.insert(name).second) name += '_';
    if (std::ranges::count(arrays_, role, &DataArray::role) > 0) role.clear();
    arrays_.push_back({std::move(name), std::move(role), own.size(), {}, interleaved(own)});
    return true;
  }

  const MeshFile* file_;
  const std::vector<Attribute>* columns_;
  std::set<const Attribute*> taken_;
  std::set<std::string> names_;
  std::vector<DataArray> arrays_;
};

}  // namespace

PolyData::PolyData(const Export& job)
    : points{
          .name = "Points", .components = 3, .values = values_of(ScalarType::float64, job.points)} {
  const MeshFile& file = job.file;
  std::vector<Index> line_rows;
  for (const std::string_view keyword : {"p", "l"}) {
    Index row = 0;
    for (const Statement& statement : file.statements) {
      if (statement.keyword == keyword) {
        cells.at(keyword == "p" ? 0 : 1).add(statement.vertices());
        line_rows.push_back(row);
      }
      row += statement.is_line() ? 1U : 0U;
    }
  }
  cells.back() = {file.corners, file.face_starts};

  const bool moved = !std::ranges::equal(job.points, file.points);
  const std::vector<Attribute> of_points = point_columns(job, moved);
  ArrayMaker by_point(file, of_points);
  by_point.add_laid_out(ArrayLayout::Place::vertices);
  by_point.add_rest(uv_columns(of_points));
  point_arrays = by_point.take();

  const std::vector<Attribute> of_cells = cell_columns(job, moved, line_rows);
  ArrayMaker by_cell(file, of_cells);
  by_cell.add_laid_out(ArrayLayout::Place::faces);
  by_cell.add_rest({});
  cell_arrays = by_cell.take();

  for (const Element& element : file.elements) {
    ArrayMaker maker(file, element.attributes);
    maker.add_laid_out(ArrayLayout::Place::element, element.name);
    std::ranges::move(maker.take(), std::back_inserter(field_arrays));
  }
}

}  // namespace facetflow::internal::vtk
