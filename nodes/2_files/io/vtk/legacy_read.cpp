#include <algorithm>

#include <fmt/format.h>

#include "facetflow/framework/support/encoding.h"
#include "facetflow/framework/support/text.h"
#include "facetflow/nodes/io/vtk/legacy_input.h"

namespace facetflow::internal {
namespace vtk {
namespace {

class LegacyReader {
 public:
  LegacyReader(const LegacyInput& input, const Warn& warn) : in_(input), warn_(&warn) {}

  Dataset read() {
    in_.expect("DATASET");
    if (!in_.accept("POLYDATA") && !in_.accept("UNSTRUCTURED_GRID")) {
      if (in_.scanner.at_line_end()) in_.scanner.expected("'POLYDATA'");
      in_.fail(refusal_of(in_.word()));
    }
    while (in_.scanner.find_line()) {
      if (!read_geometry() && !read_attribute())
        in_.scanner.expected("a keyword such as 'POLYGONS', 'POINT_DATA' or 'FIELD'");
    }
    if (grid_cells_.size() > 0) in_.fail("the cells have no CELL_TYPES; the file may be cut short");
    for (std::size_t kind = 0; kind < by_kind_.size(); ++kind)
      data_.add_cells(static_cast<CellKind>(kind), by_kind_.at(kind));
    data_.check();
    return std::move(data_);
  }

 private:
  DataArray read_array(DataArray array, std::string_view type, std::size_t tuples) {
    in_.read(type, tuples, array);
    array.holds_ids = lowercase(type) == "vtkidtype";
    if (array.holds_ids)
      array.values = converted(array.values, ScalarType::int64).value_or(array.values);
    if (type == "variant" && *warn_)
      (*warn_)("the variants of " + in_quotes(array.name) + " become strings");
    if (in_.accept("METADATA")) read_metadata(array);
    return array;
  }

  /// It ends with an empty line.
  void read_metadata(DataArray& array) {
    in_.line();
    for (std::string_view line = in_.line(); !line.empty(); line = in_.line()) {
      if (line.starts_with("NAME "))
        warn_of_information(line.substr(5, line.find(' ', 5) - 5), array, *warn_);
      if (line != "COMPONENT_NAMES") continue;
      array.component_names.resize(array.components);
      for (std::string& name : array.component_names) name = decode_percents(in_.line());
    }
  }

  bool read_geometry() {
    for (std::size_t kind = 0; kind < legacy_cells.size(); ++kind) {
      if (!in_.accept(legacy_cells.at(kind))) continue;
      by_kind_.at(kind) = read_cells();
      return true;
    }
    if (in_.accept("POINTS")) {
      const std::size_t count = in_.count("the number of points");
      std::string_view type = in_.word();
      // Writers declare positions as float and then give all the digits that they have.
      if (!in_.is_binary() && type == "float") type = "double";
      data_.set_points(read_array({.components = 3}, type, count));
    } else if (in_.accept("CELLS")) {
      grid_cells_ = read_cells();
    } else if (in_.accept("CELL_TYPES")) {
      read_cell_types();
    } else {
      return false;
    }
    return true;
  }

  /// Version 5 has offsets; before it, each cell starts with its size.
  Cells read_cells() {
    const std::size_t count = in_.count("the number of cells");
    const std::size_t size = in_.count("the size of the list of cells");
    if (in_.accept("OFFSETS")) {
      const DataArray offsets = read_array({}, in_.word(), count);
      in_.expect("CONNECTIVITY");
      return Cells::of(offsets.values, 1, read_array({}, in_.word(), size).values);
    }
    const Attribute list = read_array({}, "int", size).values;
    Attribute ends{.type = ScalarType::uint32};
    Attribute connectivity{.type = list.type};
    for (std::size_t at = 0; ends.size() < count;) {
      if (at == size || list[at] < 0 || list[at] >= static_cast<double>(size - at))
        in_.fail(fmt::format("cell {} runs past the end of the list before here", ends.size()));
      const auto length = static_cast<std::size_t>(list[at]);
      connectivity.append(list, at + 1, length);
      ends.push_back(static_cast<double>(connectivity.size()));
      at += length + 1;
    }
    return Cells::of(ends, 0, connectivity);
  }

  /// Many programs write a surface as an unstructured grid.
  void read_cell_types() {
    using enum CellKind;
    constexpr std::array kinds{points,  points, points,  line,    line,
                               polygon, strip,  polygon, polygon, polygon};
    constexpr std::size_t pixel = 8;  // A quad whose corners go row by row.
    const Attribute types = read_array({}, "int", in_.count("the number of cell types")).values;
    if (types.size() != grid_cells_.size()) in_.fail("the cells and their types differ in number");
    for (std::size_t cell = 0; cell < types.size(); ++cell) {
      if (types[cell] < 0 || types[cell] >= kinds.size()) {
        throw ParseError(refusal_of(
            fmt::format("cell {} is of type {}, which is solid or curved", cell, types[cell])));
      }
      data_.cells.add(grid_cells_[cell]);
      data_.kinds.push_back(kinds.at(static_cast<std::size_t>(types[cell])));
      if (types[cell] == pixel && grid_cells_[cell].size() == 4)
        std::swap(data_.cells.corners.rbegin()[0], data_.cells.corners.rbegin()[1]);
    }
    grid_cells_ = {};
  }

  bool read_attribute() {
    if (const bool of_points = in_.accept("POINT_DATA"); of_points || in_.accept("CELL_DATA")) {
      arrays_ = of_points ? &data_.point_arrays : &data_.cell_arrays;
      tuples_ = in_.count("the number of tuples");
    } else if (in_.accept("FIELD")) {
      read_field();
    } else if (in_.accept("SCALARS")) {
      DataArray array = named("Scalars");
      const std::string_view type = in_.word();
      if (!in_.scanner.at_line_end()) array.components = in_.components();
      if (in_.accept("LOOKUP_TABLE")) in_.word();
      arrays_->push_back(read_array(std::move(array), type, tuples_));
    } else if (in_.accept("COLOR_SCALARS")) {
      DataArray array = named("Scalars");
      array.components = in_.components();
      arrays_->push_back(read_colors(std::move(array), tuples_));
    } else if (in_.accept("LOOKUP_TABLE")) {
      const DataArray table{.name = decode_percents(in_.word()), .components = 4};
      data_.field_arrays.push_back(read_colors(table, in_.count("the size of the table")));
      if (*warn_)
        (*warn_)("keeping the lookup table " + in_quotes(table.name) + " as a field array");
    } else if (in_.accept("TEXTURE_COORDINATES")) {
      DataArray array = named("TCoords");
      array.components = in_.components();
      arrays_->push_back(read_array(std::move(array), in_.word(), tuples_));
    } else {
      const auto* kind = std::ranges::find_if(
          legacy_roles, [&](const LegacyRole& other) { return in_.accept(other.keyword); });
      if (kind == legacy_roles.end()) return false;
      DataArray array = named(kind->role);
      array.components = kind->components;
      arrays_->push_back(read_array(std::move(array), in_.word(), tuples_));
    }
    return true;
  }

  DataArray named(std::string_view role) {
    return {.name = decode_percents(in_.word()), .role = std::string(role)};
  }

  /// Text has fractions where binary has bytes.
  DataArray read_colors(DataArray array, std::size_t tuples) {
    array = read_array(std::move(array), in_.is_binary() ? "unsigned_char" : "double", tuples);
    if (in_.is_binary()) return array;
    const Attribute fractions = std::exchange(array.values, {.type = ScalarType::uint8});
    for (std::size_t i = 0; i < fractions.size(); ++i) {
      const double level = std::isfinite(fractions[i]) ? std::clamp(fractions[i], 0.0, 1.0) : 1;
      array.values.push_back(std::round(255 * level));
    }
    return array;
  }

  void read_field() {
    in_.word();
    for (std::size_t left = in_.count("the number of arrays"); left > 0; --left) {
      if (in_.accept("NULL_ARRAY")) continue;
      DataArray array = named("");
      array.components = in_.components();
      const std::size_t tuples = in_.count("the number of tuples");
      arrays_->push_back(read_array(std::move(array), in_.word(), tuples));
    }
  }

  LegacyInput in_;
  const Warn* warn_;
  Dataset data_;
  std::array<Cells, 4> by_kind_;
  Cells grid_cells_;  ///< Those of an unstructured grid, until their types are known.
  std::vector<DataArray>* arrays_ = &data_.field_arrays;
  std::size_t tuples_ = 0;
};

/// Whether the third line says so.
bool is_binary_file(std::string_view bytes) {
  Scanner scanner(bytes, bytes, false);
  scanner.find_line();
  scanner.skip_line();
  scanner.skip_line();
  return scanner.find_line() && lowercase(scanner.word().substr(0, 32)) == "binary";
}

}  // namespace
}  // namespace vtk

MeshFile parse_vtk(std::string_view bytes, const Import& options) {
  const bool binary = vtk::is_binary_file(bytes);
  std::string storage;
  const std::string_view text = binary ? bytes : plain_text(bytes, storage);
  vtk::LegacyInput input(text, binary);
  if (!input.scanner.find_line()) throw ParseError("the file is empty");
  if (input.scanner.rest().starts_with('<')) return parse_vtp(bytes, options);
  if (lowercase(input.scanner.rest().substr(0, 20)).find("vtk datafile") == std::string::npos)
    input.scanner.expected("'# vtk DataFile Version'");
  input.line();
  const std::string_view title = input.line();
  input.expect(binary ? "BINARY" : "ASCII");
  MeshFile file = vtk::mesh_of(vtk::LegacyReader(input, options.warn).read(), options.warn);
  if (!title.empty() && title != vtk::no_title) file.comments.emplace_back(title);
  return file;
}

}  // namespace facetflow::internal
